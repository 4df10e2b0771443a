(** * A program that takes one step

    For U = A/D, x = X/D and ε = p/q, [exact_step] gives the next point as
    numerators over one denominator. [nmfref crosscheck --kernel] runs it. *)

From NMF Require Export Compute.Integers.

Section Program.
  Variables (s : shape) (D : bigZ) (A : table) (X : factors) (p q : bigZ).
  Local Open Scope bigZ_scope.

  (** D² (V − WH). *)
  Definition residual i j : bigZ :=
    D * cell A i j
    - total (seq 0 (rank s)) (fun k => coordinate X (W i k) * coordinate X (H k j)).

  (** −D³ ∂F/∂x, and −D⁴ ⟨x, ∂F/∂x⟩. *)
  Definition pull (e : entry) : bigZ :=
    2 * match e with
    | W i k => total (seq 0 (cols s))
                 (fun j => residual i j * coordinate X (H k j))
    | H k j => total (seq 0 (rows s))
                 (fun i => residual i j * coordinate X (W i k))
    end.
  Definition mean_pull := total (entries s) (fun e => coordinate X e * pull e).

  Definition numerator e := coordinate X e * (q * D * D * D + p * pull e).
  Definition denominator := q * D * D * D * D + p * mean_pull.
  Definition exact_step := (map numerator (entries s), denominator).
End Program.

Section Correctness.
  Variables (s : shape) (D : bigZ) (A : table) (X : factors) (p q : bigZ).
  Hypothesis D_nonzero : real D <> 0.
  Let f := nmf s (matrix_of D A).
  Let x := point_of D X.

  Lemma real_residual i j :
    real (residual s D A X i j) = real D ^ 2 * (matrix_of D A i j - WH s (point_of D X) i j).
  Proof.
    unfold residual, WH, matrix_of, point_of. reals. rewrite Rmult_minus_distr_l. f_equal.
    - now field.
    - gather. under. reals. now field.
  Qed.

  Lemma real_pull e : real (pull s D A X e) = - real D ^ 3 * grad f x e.
  Proof.
    unfold pull, f, x. fields. rewrite real_mul, real_2.
    destruct e; rewrite real_total; unfold dF; gather; under.
    all: rewrite real_mul, real_residual.
    all: unfold point_of at 3; now field.
  Qed.

  Lemma real_mean_pull : real (mean_pull s D A X) = - real D ^ 4 * mean f x.
  Proof.
    unfold mean_pull, mean. rewrite real_total, sum_mult_l. under.
    rewrite real_mul, real_pull. unfold x at 2, point_of. now field.
  Qed.

  Theorem exact_step_is_the_step :
    real q <> 0 ->
    real (snd (exact_step s D A X p q)) <> 0 ->
    map (step f (real p / real q) x) (entries s)
    = map (fun a => real a / real (snd (exact_step s D A X p q)))
          (fst (exact_step s D A X p q)).
  Proof.
    cbn [exact_step fst snd]. intros q_nonzero defined.
    assert (cleared : real (denominator s D A X p q)
                      = real D ^ 4 * (real q - real p * mean f x)).
    { unfold denominator. rewrite real_add, !real_mul, real_mean_pull. ring. }
    rewrite cleared in *. apply Rmult_neq_0_reg in defined as [_ defined].
    rewrite map_map. apply map_ext. intros e.
    unfold numerator, step, normaliser.
    rewrite real_mul, real_add, !real_mul, real_pull.
    unfold x at 1, point_of. now field.
  Qed.
End Correctness.
