(** * The derivative of the step

    [step_slope] gives it at any point. At a first-order point [p] it is
    [diag mu - diag p * coupling] on the directions of sum 0. The coupling is
    symmetric, and on those directions its form is a positive multiple of the
    Hessian's. [saddle_repels] follows. *)

From NMF Require Export Dynamics.ConstantStep Null.Repelling.

Definition mean_gradient {I} (f : objective I) x j :=
  grad f x j + \sum_(e in coords f) x e * hess f x e j.

Section Linearisation.
  Context {I} {f : objective I} {G M eps : R} (safe : safe_step f G M eps).
  Local Notation E := (coords f).
  Context (p : I -> R) (inside : simplex E p).

  Let Z := normaliser f eps p.
  Let mu e := (1 - eps * grad f p e) / Z.
  Let k := mean_gradient f p.
  Let coupling e j := eps / Z * (hess f p e j - k j - k e).

  Lemma Z_positive : 0 < Z.
  Proof. pose proof (normaliser_bounds safe p inside). unfold Z. lra. Qed.

  Lemma grad_slope e : In e E ->
    slope E p (fun x => grad f x e) (dot E (hess f p e)).
  Proof.
    intros member. destruct safe as [smooth _].
    apply polynomial_slope; auto using poly_grad; now apply smooth.
  Qed.

  Lemma mean_slope : slope E p (mean f) (dot E k).
  Proof.
    eapply slope_ext.
    - apply (slope_sum E p E (fun e x => x e * grad f x e)). intros e member.
      apply (slope_mult E p inside);
        [apply (slope_entry E p e member) | apply (grad_slope e member)].
    - easy.
    - intros z _. unfold dot, k, mean_gradient. cbv beta.
      rewrite (sum_ext _ _ _ (fun j _ => Rmult_plus_distr_r _ _ (z j))).
      rewrite <- !sum_plus, Rplus_comm. f_equal.
      erewrite sum_ext by (intros; apply sum_mult_r). rewrite sum_swap. sums.
  Qed.

  Lemma complement_slope a a' : slope E p a a' ->
    slope E p (fun x => 1 - eps * a x) (fun z => - eps * a' z).
  Proof.
    intros strict. eapply slope_ext.
    - eapply slope_plus; [apply (slope_const E p 1)|].
      apply (slope_mult E p inside _ _ _ _ (slope_const E p (- eps)) strict).
    - intros. cbv beta. ring.
    - intros. cbv beta. ring.
  Qed.

  Lemma step_slope e : In e E -> slope E p (fun x => step f eps x e)
    (fun z => mu e * z e
              - eps / Z * p e * (dot E (hess f p e) z - mu e * dot E k z)).
  Proof.
    intros member. pose proof Z_positive. eapply slope_ext.
    - eapply (slope_mult E p inside).
      + eapply (slope_mult E p inside); [apply (slope_entry E p e member)|].
        apply complement_slope, (grad_slope e member).
      + eapply (slope_inverse E p inside (normaliser f eps) _ (1 - eps * G)).
        * apply (normaliser_bounds safe p inside).
        * intros x. apply (normaliser_bounds safe).
        * apply complement_slope, mean_slope.
    - easy.
    - intros z _. cbv beta. fold Z. unfold mu. field. lra.
  Qed.

  (** ** At a first-order point *)

  Hypothesis first : kkt f (mean f p) p.

  Lemma mu_on_support e : In e E -> 0 < p e -> mu e = 1.
  Proof.
    intros (_ & equal & _)%first positive. pose proof Z_positive.
    unfold mu. rewrite (equal positive). unfold Z, normaliser in *. field. lra.
  Qed.

  Lemma coupling_times z e : sum E z = 0 ->
    \sum_(j in E) coupling e j * z j = eps / Z * (dot E (hess f p e) z - dot E k z).
  Proof.
    intros tangent.
    transitivity (eps / Z * (dot E (hess f p e) z - dot E k z - k e * sum E z)).
    - unfold dot, coupling. sums.
    - rewrite tangent. ring.
  Qed.

  Lemma coupling_form v : sum E v = 0 ->
    \sum_(e in E) \sum_(j in E) v e * coupling e j * v j
    = eps / Z * curvature f p v.
  Proof.
    intros tangent.
    transitivity (\sum_(e in E) v e * \sum_(j in E) coupling e j * v j); [sums|].
    erewrite sum_ext by (intros; now rewrite coupling_times).
    transitivity (eps / Z * (curvature f p v - sum E v * dot E k v)).
    - unfold curvature. set (c := dot E k v). unfold dot. gather. under.
      rewrite !Rmult_minus_distr_l. f_equal; sums.
    - rewrite tangent. ring.
  Qed.

  Theorem saddle_repels v : (2 <= length E)%nat ->
    on_support f p v -> sum E v = 0 -> curvature f p v < 0 ->
    exists rho, 0 < rho /\ negligible E (stays E (step f eps) p rho).
  Proof.
    intros dimension supported tangent negative. pose proof Z_positive.
    apply (staying_negligible E (step f eps) p mu v coupling); trivial.
    - apply (step_simplex safe).
    - intros e member. apply (slope_ext _ _ _ _ _ _ (step_slope e member)); [easy|].
      intros z ?. rewrite coupling_times by easy.
      destruct (proj1 inside e member) as [?|<-];
        [rewrite mu_on_support by easy|]; ring.
    - intros e j ? ?. unfold coupling.
      rewrite (hess_symmetric f (proj1 safe) p e j) by easy. ring.
    - apply mu_on_support.
    - rewrite coupling_form by easy.
      assert (0 < eps / Z) by apply (safe_size safe p inside). nra.
  Qed.
End Linearisation.
