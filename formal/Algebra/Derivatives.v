(** * The derivatives of F

    F and its gradient along a line, as exact polynomials in t. So [dF] and
    [d2F] are the gradient and the Hessian of F. *)

From NMF Require Export Library.Polynomials Library.Entries.

Section Derivatives.
  Variable s : shape.
  Local Notation n := (rows s).
  Local Notation m := (cols s).
  Local Notation r := (rank s).
  Implicit Types (V A B : matrix) (x y d : point).

  Definition inner A B := \sum_(i < n) \sum_(j < m) A i j * B i j.
  Definition residual V x : matrix := fun i j => V i j - WH s x i j.

  (** The rate at which WH changes along [d]. *)
  Definition velocity x d : matrix := fun i j =>
    \sum_(k < r) (d (W i k) * x (H k j) + x (W i k) * d (H k j)).

  (** The pair (A Hᵀ, Wᵀ A), which is the adjoint of [velocity x]. *)
  Definition pull A x : point := fun e =>
    match e with
    | W i k => \sum_(j < m) A i j * x (H k j)
    | H k j => \sum_(i < n) A i j * x (W i k)
    end.

  Lemma pull_adjoint A x d :
    \sum_(e in entries s) pull A x e * d e = inner A (velocity x d).
  Proof.
    rewrite sum_entries. unfold inner, velocity, pull.
    transitivity
      (\sum_(i < n) \sum_(j < m) \sum_(k < r) A i j * x (H k j) * d (W i k)
       + \sum_(i < n) \sum_(j < m) \sum_(k < r) A i j * x (W i k) * d (H k j));
      [f_equal | sums].
    - under. rewrite sum_swap. sums.
    - rewrite (sum_swap (seq 0 n)), sum_swap. under. rewrite sum_swap. sums.
  Qed.

  Lemma F_inner V x : F s V x = inner (residual V x) (residual V x).
  Proof. unfold F, inner, residual. do 2 under. ring. Qed.

  Lemma dF_pull V x e : dF s V x e = -2 * pull (residual V x) x e.
  Proof. now destruct e. Qed.

  Lemma slope_formula V x d : \sum_(e in entries s) dF s V x e * d e
    = -2 * inner (residual V x) (velocity x d).
  Proof.
    rewrite <- pull_adjoint, sum_mult_l. under. rewrite dF_pull. ring.
  Qed.

  (** The Hessian applied to [d]. *)
  Lemma hessian_times V x d e : In e (entries s) ->
    \sum_(e' in entries s) d2F s V x e e' * d e'
    = 2 * pull (velocity x d) x e - 2 * pull (residual V x) d e.
  Proof.
    rewrite sum_entries. unfold velocity, residual.
    destruct e as [i k|k j]; intros [? ?]%in_entries; cbn [d2F pull].
    - rewrite (sum_only n _ i), delta_same; [|easy|].
      2: { intros. under. rewrite delta_other by auto. ring. }
      rewrite <- (sum_delta r k
        (fun l => \sum_(j < m) (V i j - WH s x i j) * d (H l j))) by easy.
      rewrite (sum_ext (seq 0 m) (fun j => sum _ _ * x (H k j)) _
                 (fun j _ => sum_mult_r _ _ _)), (sum_swap (seq 0 m)).
      sums.
    - rewrite !(sum_swap _ (seq 0 m)), (sum_only m _ j), delta_same; [|easy|].
      2: { intros. under. rewrite delta_other by auto. ring. }
      rewrite <- (sum_delta r k
        (fun l => \sum_(i < n) (V i j - WH s x i j) * d (W i l))) by easy.
      rewrite (sum_ext (seq 0 n) (fun i => sum _ _ * x (W i k)) _
                 (fun i _ => sum_mult_r _ _ _)), !(sum_swap (seq 0 n)).
      gather. under. rewrite (delta_sym k). sums.
  Qed.

  Lemma velocity_self d i j : velocity d d i j = 2 * WH s d i j.
  Proof. unfold velocity, WH. sums. Qed.

  Lemma curvature_formula V x d : curvature (nmf s V) x d
    = 2 * inner (velocity x d) (velocity x d)
      - 4 * inner (residual V x) (WH s d).
  Proof.
    transitivity (2 * inner (velocity x d) (velocity x d)
                  - 2 * inner (residual V x) (velocity d d)).
    - rewrite <- !pull_adjoint. unfold curvature. fields. gather. under.
      transitivity (d e * \sum_(e' in entries s) d2F s V x e e' * d e'); [sums|].
      rewrite hessian_times by easy. ring.
    - unfold inner. do 2 (gather; under). rewrite velocity_self. ring.
  Qed.

  (** ** Along a line *)

  Lemma WH_along x d t i j : WH s (along x d t) i j
    = WH s x i j + t * velocity x d i j + t ^ 2 * WH s d i j.
  Proof. unfold WH, velocity, along. sums. Qed.

  Lemma F_along V x d t : F s V (along x d t) = F s V x
    + (\sum_(e in entries s) dF s V x e * d e) * t
    + curvature (nmf s V) x d / 2 * t ^ 2
    + 2 * inner (velocity x d) (WH s d) * t ^ 3
    + inner (WH s d) (WH s d) * t ^ 4.
  Proof.
    rewrite slope_formula, curvature_formula. unfold F, inner, residual.
    do 2 (gather; under). rewrite WH_along. field.
  Qed.

  Lemma dF_along V x d t e : In e (entries s) -> dF s V (along x d t) e = dF s V x e
    + (\sum_(e' in entries s) d2F s V x e e' * d e') * t
    + 2 * (pull (WH s d) x e + pull (velocity x d) d e) * t ^ 2
    + 2 * pull (WH s d) d e * t ^ 3.
  Proof.
    intros member. rewrite hessian_times by easy. unfold residual.
    destruct e; cbn [dF pull]; gather; under; rewrite WH_along; unfold along; ring.
  Qed.

  Theorem F_gradient V x : has_gradient (entries s) (F s V) x (dF s V x).
  Proof.
    intros d. eapply derivative_eq;
      [apply quartic_derivative | intros; symmetry; apply F_along | ring].
  Qed.

  Theorem F_hessian V x e : In e (entries s) ->
    has_gradient (entries s) (fun y => dF s V y e) x (d2F s V x e).
  Proof.
    intros member d. eapply derivative_eq.
    - eapply (quartic_derivative _ _ _ _ 0).
    - intros t. cbv beta. rewrite (Rmult_0_l (t ^ 4)), Rplus_0_r. symmetry.
      now apply dF_along.
    - ring.
  Qed.

  Lemma nmf_polynomial V : polynomial_objective (nmf s V).
  Proof.
    repeat apply conj; fields; auto using NoDup_entries, F_gradient, F_hessian.
    unfold F, WH. poly.
  Qed.
End Derivatives.
