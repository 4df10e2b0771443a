(** * Algorithm 1

    The general theory, applied to NMF above the threshold with 0 < ε ≤ 1/2, and
    carried back from the unit simplex to the units of V. *)

From NMF Require Export Dynamics.Bounds Dynamics.OneLimit.
From NMF Require Export Algebra.Rescaling Reduction.SecondOrder.

Theorem stationary_is_fixed s V C c x eps : 0 < C -> s_first_order (nmf s V) C c x ->
  normaliser (rescaled s V C) eps (scale (/ C) x) <> 0 ->
  fixed_point (rescaled s V C) eps (scale (/ C) x).
Proof.
  intros positive first defined.
  destruct (s_first_order_scale s V _ (/ C) (Rinv_0_lt_compat C positive)
              (units_down V C positive) C c x first) as [mass kkt].
  rewrite Rinv_l in mass by lra. exact (kkt_fixed _ _ _ _ kkt mass defined).
Qed.

Section Units.
  Context {s : shape} {V : matrix} {C : R} (above : threshold s V < C).
  Local Notation f := (rescaled s V C).

  Lemma C_positive : 0 < C.
  Proof. now apply (above_threshold s V). Qed.

  Lemma rescaled_s_first_order c p :
    s_first_order f 1 c p -> s_first_order (nmf s V) C (C ^ 3 * c) (scale C p).
  Proof.
    rewrite <- (Rmult_1_r C) at 2.
    apply s_first_order_scale; [|apply units_up]; apply C_positive.
  Qed.

  Lemma rescaled_first_order p : first_order f p -> first_order (nmf s V) (scale C p).
  Proof.
    unfold first_order. rewrite <- (Rmult_0_r (C ^ 3)) at 2.
    apply kkt_scale; [|apply units_up]; apply C_positive.
  Qed.

  Lemma rescaled_multiplier_nonneg c p : s_first_order f 1 c p -> 0 <= c.
  Proof.
    intros ?%rescaled_s_first_order%(multiplier_nonneg s V C above).
    pose proof (pow_lt C 3 C_positive). nra.
  Qed.

  Theorem rescaled_weakly_second_order c p :
    s_weakly_second_order f 1 c p -> weakly_second_order (nmf s V) (scale C p).
  Proof.
    intros weak. apply (weakly_second_order_carries s V C above (C ^ 3 * c)).
    rewrite <- (Rmult_1_r C) at 1.
    exact (s_weakly_second_order_scale s _ V C C_positive
             (units_up V C C_positive) 1 c p weak).
  Qed.
End Units.

Section Algorithm.
  Context {s : shape} {V : matrix} {C eps : R}.
  Hypotheses (sizes : nonempty s) (nonneg : nonnegative_matrix s V)
             (above : threshold s V < C) (small : 0 < eps <= 1 / 2).
  Local Notation f := (rescaled s V C).
  Local Notation E := (entries s).
  Let safe := rescaled_safe s V C eps sizes nonneg above small.

  Lemma normaliser_range x : simplex E x -> 7 / 8 <= normaliser f eps x <= 5 / 4.
  Proof.
    intros inside. pose proof (normaliser_bounds safe x inside).
    assert (mean f x <= 1 / 4); [|unfold normaliser in *; nra].
    destruct inside. apply mean_small; auto using rescaled_small, Req_le.
  Qed.

  Theorem algorithm_descends x : simplex E x ->
    let eta := eps / normaliser f eps x in 0 < eta <= 4 / 7 /\
    value f (step f eps x) <= value f x - eta * (1 - eta) * variance f x.
  Proof.
    intros inside eta. pose proof (normaliser_range x inside).
    pose proof (step_descends safe x inside) as lower. fold eta in lower.
    assert (eta * normaliser f eps x = eps) by (unfold eta; field; lra).
    split; [nra | lra].
  Qed.

  Lemma algorithm_descends_simply x : simplex E x ->
    value f (step f eps x) <= value f x - eps / 3 * variance f x.
  Proof.
    intros inside. destruct (algorithm_descends x inside) as [? ?].
    pose proof (normaliser_range x inside). set (eta := eps / normaliser _ _ _) in *.
    assert (eta * normaliser f eps x = eps) by (unfold eta; field; lra).
    assert (eps / 3 <= eta * (1 - eta)) by nra.
    pose proof (variance_nonneg f x (proj1 inside)). nra.
  Qed.

  Theorem algorithm_step x : simplex E x ->
    simplex E (step f eps x) /\
    (forall e, In e E -> 0 < step f eps x e <-> 0 < x e) /\
    (~ fixed_point f eps x -> F s V (scale C (step f eps x)) < F s V (scale C x)).
  Proof.
    intros inside. split; [now apply (step_simplex safe)|].
    split; [intros; now apply (step_support safe)|].
    intros lower%(step_lowers safe x inside). pose proof (C_positive above).
    rewrite !F_rescaled by easy. auto using Rmult_lt_compat_l, pow_lt.
  Qed.

  Theorem algorithm_approaches x : simplex E x ->
    approaches E (orbit f eps x) (fixed_point f eps).
  Proof. exact (orbit_approaches safe x). Qed.

  Theorem algorithm_converges x : simplex E x -> lojasiewicz f ->
    exists p, converges E (orbit f eps x) p /\ fixed_point f eps p.
  Proof. apply (orbit_converges _ f (1 / 2) 2); apply safe. Qed.

  Theorem algorithm_limit x p : simplex E x -> all_positive E x ->
    converges E (orbit f eps x) p -> exists c, s_first_order (nmf s V) C c (scale C p).
  Proof.
    intros inside positive limit. eexists. apply (rescaled_s_first_order above).
    exact (orbit_limit_first_order safe x p inside positive limit).
  Qed.
End Algorithm.
