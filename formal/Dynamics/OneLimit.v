(** * Convergence to a single point

    Under Łojasiewicz's inequality, which is a hypothesis here, a descending run
    has finite length. With e the excess of the value over its limit, each move
    is no longer than a multiple of the fall in e^(1−β). *)

From NMF Require Export Dynamics.ConstantStep.

(** The power, with its proper value at 0. *)
Definition power (a gamma : R) := if Rlt_dec 0 a then Rpower a gamma else 0.

Lemma power_nonneg a gamma : 0 <= power a gamma.
Proof. unfold power. destruct Rlt_dec; [apply Rlt_le, exp_pos | lra]. Qed.

Lemma power_small gamma gap : 0 < gamma -> 0 < gap ->
  exists bound, 0 < bound /\ forall a, a < bound -> power a gamma < gap.
Proof.
  intros ? ?. exists (Rpower gap (/ gamma)). split; [apply exp_pos|].
  intros a small. unfold power. destruct Rlt_dec; [|easy].
  rewrite <- (Rpower_1 gap), <- (Rinv_l gamma), <- Rpower_mult by lra.
  now apply Rlt_Rpower_l.
Qed.

Lemma exp_above_tangent y z : exp z * (1 + (y - z)) <= exp y.
Proof.
  replace (exp y) with (exp z * exp (y - z)) by (rewrite <- exp_plus; f_equal; ring).
  auto using Rmult_le_compat_l, Rlt_le, exp_pos, exp_ineq1_le.
Qed.

Lemma power_concave a b beta : 0 < beta < 1 -> 0 < a -> 0 <= b ->
  (1 - beta) * (a - b) <= Rpower a beta * (power a (1 - beta) - power b (1 - beta)).
Proof.
  intros ? positive ?. unfold power. destruct (Rlt_dec 0 a); [|easy].
  rewrite Rmult_minus_distr_l with (r1 := Rpower a beta), <- Rpower_plus.
  rewrite Rplus_minus, Rpower_1 by easy. destruct Rlt_dec; [|nra].
  unfold Rpower. rewrite <- exp_plus. set (z := beta * ln a + _).
  pose proof (exp_above_tangent (ln a) z) as at_a.
  pose proof (exp_above_tangent (ln b) z) as at_b. rewrite exp_ln in * by easy.
  assert (exp z = beta * (exp z * (1 + (ln a - z)))
                  + (1 - beta) * (exp z * (1 + (ln b - z)))) by (unfold z; ring).
  nra.
Qed.

Section OneLimit.
  Context {I} {f : objective I} {kappa : R} {eta : nat -> R} {xs : nat -> I -> R}.
  Hypotheses (smooth : polynomial_objective f) (run : descending f kappa eta xs).
  Local Notation E := (coords f).

  (** The run comes as close as we like to some point, in place and in value. *)
  Lemma accumulation_point : exists p, simplex E p /\
    (forall t, value f p <= value f (xs t)) /\
    forall rho, 0 < rho -> exists t, near E rho (xs t) p /\
                                     value f (xs t) < value f p + rho.
  Proof.
    pose (u t := value f (xs t)). pose proof (poly_value f smooth) as poly.
    assert (falling : Un_decreasing u) by exact (run_never_rises run).
    destruct (decreasing_cv u falling) as [l limit].
    { destruct (run_bounded smooth run) as [floor bounded]. exists (- floor).
      intros ? [t ->]. apply Ropp_le_contravar, bounded. }
    pose proof (decreasing_ineq u l falling limit) as lower.
    pose (A rho x := exists t, x = xs t /\ value f x < l + rho).
    assert (nest : nested A).
    { split; [|intros ? ? ? ? (t & ? & ?); exists t; split; [easy | lra]].
      intros rho ?. destruct (cv_below u l (l + rho) limit) as [T late]; [lra|].
      exists (xs T), T. split; [easy | now apply late]. }
    destruct (simplex_compact E A nest) as (p & ? & close).
    { intros ? ? (t & -> & _). apply (run_inside run). }
    assert (value f p = l) as <-.
    { apply Rle_antisym; [apply (cluster_le E A) | apply (cluster_ge E A)]; auto;
        intros ? ? (t & -> & ?); [lra | apply lower]. }
    exists p. split; [easy|]. split; [easy|].
    intros rho (x & (t & -> & ?) & ?)%close. eauto.
  Qed.

  Lemma entry_moves t e : In e E ->
    Rabs (xs (S t) e - xs t e) <= eta t * sqrt (variance f (xs t)).
  Proof.
    intros member. pose proof (run_inside run t) as inside. rewrite (moves run).
    eapply Rle_trans.
    - apply (term_le_sum E (fun e => Rabs (move f (eta t) (xs t) e - xs t e)));
        auto using Rabs_pos.
    - apply le_of_squares; [apply Rmult_le_pos; [apply run | apply sqrt_pos]|].
      rewrite Rpow_mult_distr, pow2_sqrt by apply variance_nonneg, inside.
      now apply move_length.
  Qed.

  Lemma length_by_fall floor K beta t :
    0 < K -> 0 < beta < 1 -> (forall t, floor <= value f (xs t)) ->
    (floor < value f (xs t) ->
     Rpower (value f (xs t) - floor) beta <= K * sqrt (variance f (xs t))) ->
    eta t * sqrt (variance f (xs t)) <= K / (kappa * (1 - beta)) *
      (power (value f (xs t) - floor) (1 - beta)
       - power (value f (xs (S t)) - floor) (1 - beta)).
  Proof.
    intros ? exponent lower inequality.
    pose proof (rate_positive run). pose proof (size_nonneg run t).
    pose proof (falls run t) as fall. pose proof (run_loses run t) as loses.
    pose proof (lower (S t)). pose proof (sqrt_pos (variance f (xs t))).
    rewrite <- (pow2_sqrt (variance f (xs t))) in fall, loses
      by apply variance_nonneg, (run_inside run).
    set (v := sqrt _) in *. destruct (lower t) as [excess|level].
    - specialize (inequality excess).
      pose proof (power_concave (value f (xs t) - floor) (value f (xs (S t)) - floor)
                    beta exponent ltac:(lra) ltac:(lra)) as concave.
      assert (0 < Rpower (value f (xs t) - floor) beta) by apply exp_pos.
      set (steep := Rpower _ beta) in *. set (drop := power _ _ - power _ _) in *.
      assert (0 <= drop) by nra. assert (0 < v) by nra.
      assert ((1 - beta) * (kappa * eta t * v ^ 2) <= steep * drop) by nra.
      apply (Rmult_le_reg_l (kappa * (1 - beta) * v)); [apply Rmult_lt_0_compat; nra|].
      replace (_ * (_ * drop)) with (K * v * drop) by (field; lra). nra.
    - replace (value f (xs (S t))) with (value f (xs t)) by lra.
      assert (v ^ 2 <= 0) by nra. replace v with 0 by nra. lra.
  Qed.

  Theorem run_converges : lojasiewicz f -> exists p, converges E xs p.
  Proof.
    intros inequality. destruct accumulation_point as (p & inside & lower & close).
    destruct (inequality p inside) as (ball & K & beta & ? & ? & exponent & steep).
    pose (L := K / (kappa * (1 - beta))). pose proof (rate_positive run).
    assert (0 < L) by (apply Rdiv_lt_0_compat; nra).
    pose (reserve t := L * power (value f (xs t) - value f p) (1 - beta)).
    assert (reserves : forall t, 0 <= reserve t)
      by (intros; apply Rmult_le_pos; [lra | apply power_nonneg]).
    (* Distance plus reserve does not rise inside the ball. *)
    assert (trapped : forall rho, 0 < rho <= ball -> eventually
      (fun t => forall e, In e E -> Rabs (xs t e - p e) + reserve t < rho)).
    { intros rho ?.
      destruct (power_small (1 - beta) (rho / 2 / L)) as (bound & ? & small);
        [lra | apply Rdiv_lt_0_compat; lra |].
      destruct (close (Rmin bound (rho / 2))) as (T & nearby & ?);
        [apply Rmin_pos; lra|].
      pose proof (Rmin_l bound (rho / 2)). pose proof (Rmin_r bound (rho / 2)).
      exists T. induction 1 as [|t _ IH]; intros e member.
      - enough (reserve T < L * (rho / 2 / L)).
        { specialize (nearby e member).
          assert (L * (rho / 2 / L) = rho / 2) by (field; lra). lra. }
        apply Rmult_lt_compat_l, small; lra.
      - assert (eta t * sqrt (variance f (xs t)) <= reserve t - reserve (S t)).
        { unfold reserve. rewrite <- Rmult_minus_distr_l. apply length_by_fall; auto.
          apply steep; [apply (run_inside run)|].
          intros e' ?%IH. specialize (reserves t). lra. }
        pose proof (entry_moves t e member). specialize (IH e member).
        pose proof (R_dist_tri (xs (S t) e) (p e) (xs t e)). unfold R_dist in *. lra. }
    exists p. intros e member rho ?. pose proof (Rmin_l rho ball).
    destruct (trapped (Rmin rho ball)) as [T late]; [auto using Rmin_pos, Rmin_r|].
    exists T. intros t later. specialize (late t later e member).
    specialize (reserves t). unfold R_dist. lra.
  Qed.
End OneLimit.

Theorem orbit_converges I (f : objective I) G M eps x :
  polynomial_objective f -> derivatives_within f G M ->
  0 < eps -> eps * (G + M / 2) < 1 -> simplex (coords f) x -> lojasiewicz f ->
  exists p, converges (coords f) (orbit f eps x) p /\ fixed_point f eps p.
Proof.
  intros ? ? ? ? inside inequality. assert (safe : safe_step f G M eps) by easy.
  destruct (run_converges (proj1 safe) (orbit_descending safe x inside) inequality)
    as [p limit].
  eauto using (orbit_limit_fixed safe).
Qed.
