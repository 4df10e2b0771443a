(** * The step has locally Lipschitz inverses

    [step_invertible] needs [eps * (G + L) < 1]. Here [L] is a Lipschitz constant
    of the gradient, from [norm1] to the mean square with weights [x]. Any bound
    on the Hessian's entries will do for [L], and NMF has a better one. *)

From NMF Require Export Dynamics.ConstantStep Null.Grid.

Definition mean_square_lipschitz {I} (f : objective I) L :=
  forall x y, simplex (coords f) x -> simplex (coords f) y ->
    \sum_(e in coords f) x e * (grad f x e - grad f y e) ^ 2
    <= (L * distance (coords f) x y) ^ 2.

(** The mean absolute deviation is at most the standard deviation. *)
Lemma deviation_le {I} (E : list I) x k bound : simplex E x -> 0 <= bound ->
  \sum_(e in E) x e * k e ^ 2 <= bound ^ 2 ->
  Rabs (dot E x k) <= bound /\ norm1 E (fun e => x e * (k e - dot E x k)) <= bound.
Proof.
  intros [nonneg total] ? small. set (c := dot E x k).
  pose proof (cauchy_schwarz_weighted E x (fun _ => 1) (fun e => Rabs (k e - c))
    nonneg) as cauchy. cbv beta in cauchy.
  replace (\sum_(e in E) x e * (1 * Rabs (k e - c)))
    with (norm1 E (fun e => x e * (k e - c))) in cauchy.
  2: { apply sum_ext. intros. rewrite Rabs_mult, (Rabs_pos_eq (x e)); auto. ring. }
  replace (\sum_(e in E) x e * Rabs (k e - c) ^ 2)
    with (\sum_(e in E) x e * k e ^ 2 - 2 * c * dot E x k + c ^ 2 * sum E x)
    in cauchy.
  2: { unfold dot. gather. under. rewrite pow2_abs. ring. }
  rewrite <- sum_mult_r, total in cauchy. fold c in cauchy.
  split; apply le_of_squares; rewrite ?pow2_abs; nra.
Qed.

Section Invertible.
  Context {I} {f : objective I} {G M eps : R} (safe : safe_step f G M eps).
  Local Notation E := (coords f).

  Lemma hessian_lipschitz : mean_square_lipschitz f M.
  Proof.
    intros x y inside inside'. destruct safe as (smooth & bounds & _).
    rewrite <- (Rmult_1_l (_ ^ 2)), <- (proj2 inside), sum_mult_r.
    apply sum_le. intros e member. apply Rmult_le_compat_l; [now apply inside|].
    apply pow_maj_Rabs. set (z := diff x y).
    destruct (MVT_cor2 (fun t => grad f (along y z t) e)
      (fun t => dot E (hess f (along y z t) e) z) 0 1) as (t & gain & ?); [lra| |].
    { intros t _. apply (gradient_along E (fun y => grad f y e)). now apply smooth. }
    rewrite along_0, Rminus_0_r, Rmult_1_r in gain.
    replace (along y z 1) with x in gain
      by (extensionality j; unfold along, z, diff; ring).
    rewrite gain. unfold dot, distance, norm1. gather. under.
    apply abs_mult_le; [|apply Rle_refl].
    apply bounds; auto. apply simplex_convex; auto. lra.
  Qed.

  Variable L : R.
  Hypotheses (L_nonneg : 0 <= L) (lipschitz : mean_square_lipschitz f L).
  Hypothesis short : eps * (G + L) < 1.

  Let least := 1 - eps * G.
  Let kappa := eps * L / least.

  Lemma kappa_range : 0 < least /\ 0 <= kappa < 1.
  Proof.
    destruct safe as (_ & _ & ? & _).
    assert (0 <= eps * L < least) by (unfold least; nra).
    assert (kappa * least = eps * L) by (unfold kappa; field; lra). nra.
  Qed.

  Section TwoPoints.
    Variables x y : I -> R.
    Hypotheses (inside : simplex E x) (inside' : simplex E y).

    Let d := distance E x y.
    Let a e := 1 - eps * grad f y e.
    Let k e := / a e * (eps * (grad f x e - grad f y e)).
    Let w e := / a e * (normaliser f eps x * diff (step f eps x) (step f eps y) e).

    Lemma a_large e : In e E -> least <= a e /\ Rabs (/ a e) <= / least.
    Proof.
      intros member. destruct safe as (_ & bounds & ? & _), kappa_range.
      destruct (bounds y e e) as [?%abs_le_iff _]; auto.
      assert (least <= a e) by (unfold least, a; nra).
      rewrite Rabs_inv, Rabs_pos_eq by lra. auto using Rinv_le_contravar.
    Qed.

    Lemma k_small : \sum_(e in E) x e * k e ^ 2 <= (kappa * d) ^ 2.
    Proof.
      replace ((kappa * d) ^ 2) with ((/ least * eps) ^ 2 * (L * d) ^ 2)
        by (unfold kappa, Rdiv; ring).
      eapply Rle_trans;
        [|apply Rmult_le_compat_l; [apply pow2_ge_0 | now apply lipschitz]].
      rewrite sum_mult_l. apply sum_le. intros e member.
      pose proof (pow_maj_Rabs _ _ 2 (proj2 (a_large e member))) as smaller.
      apply (Rmult_le_compat_l (x e * (eps * (grad f x e - grad f y e)) ^ 2))
        in smaller; [unfold k; lra|].
      apply Rmult_le_pos; [now apply inside | apply pow2_ge_0].
    Qed.

    Lemma w_small :
      norm1 E w <= / least * (2 * distance E (step f eps x) (step f eps y)).
    Proof.
      pose proof (normaliser_bounds safe x inside).
      unfold distance, norm1. gather. under.
      apply abs_mult_le; [now apply a_large|]. apply abs_mult_le; abs_lra.
    Qed.

    (** Solve the two steps for [x - y]. Its sum is 0, which eliminates the
        ratio of the two normalisers. *)
    Lemma solved e : In e E -> diff x y e =
      x e * (k e - dot E x k) + (scale (dot E x k) (diff x y) e
      + (w e + scale (- sum E w) y e)).
    Proof.
      set (ratio := normaliser f eps x / normaliser f eps y).
      assert (each : forall e, In e E -> w e = x e - x e * k e - ratio * y e).
      { intros j [? _]%a_large. destruct kappa_range.
        pose proof (normaliser_bounds safe x inside).
        pose proof (normaliser_bounds safe y inside').
        unfold w, k, ratio, diff, step, a in *. field. lra. }
      intros member. rewrite (sum_ext _ _ _ each), (each e member).
      rewrite <- !sum_minus, <- sum_mult_l.
      change (\sum_(e in E) x e) with (sum E x).
      change (\sum_(e in E) y e) with (sum E y).
      rewrite (proj2 inside), (proj2 inside'). unfold scale, diff, dot. ring.
    Qed.

    Lemma distance_solved : d <= kappa * d + kappa * d * d + 2 * norm1 E w.
    Proof.
      assert (0 <= d) by apply distance_nonneg. pose proof kappa_range.
      destruct (deviation_le E x k (kappa * d) inside) as [centre spread];
        [nra | apply k_small |].
      eapply Rle_trans; [apply (norm1_triangle E _ _ _ solved)|].
      rewrite Rplus_assoc. apply Rplus_le_compat; [easy|].
      eapply Rle_trans; [now apply norm1_triangle|]. apply Rplus_le_compat.
      - rewrite norm1_scale. now apply Rmult_le_compat_r.
      - eapply Rle_trans; [now apply (norm1_triangle E _ w (scale (- sum E w) y))|].
        rewrite norm1_scale, (simplex_norm1 E y inside'), Rabs_Ropp.
        pose proof (sum_abs E w). unfold norm1. lra.
    Qed.
  End TwoPoints.

  Theorem step_invertible : locally_invertible E (step f eps).
  Proof.
    split; [apply (step_simplex safe)|].
    destruct kappa_range as [?%Rinv_0_lt_compat ?].
    exists ((1 - kappa) / 2), (8 * / least / (1 - kappa)).
    repeat split; [lra | apply Rdiv_lt_0_compat; lra |].
    intros x y inside inside' close.
    pose proof (distance_solved x y inside inside').
    pose proof (w_small x y inside inside'). pose proof (distance_nonneg E x y).
    assert (kappa * distance E x y <= (1 - kappa) / 2) by nra.
    apply Rmult_le_reg_l with (1 - kappa); [lra|].
    unfold Rdiv. rewrite (Rmult_comm _ (/ (1 - kappa))), <- !Rmult_assoc, Rinv_r by lra.
    nra.
  Qed.
End Invertible.
