(** * One step keeps the cone, and every orbit in it ends at the saddle

    The step is never linearised. The rivals stay low because they fall faster
    than [slow]. The energy stays low because F descends: see [energy_gains].
    The fourth root of the energy pays for the length of the step. *)

From NMF Require Export Trap.Vicinity Trap.Capture Dynamics.Bounds.

Section Step.
  Variables K tau eps : R.
  Hypothesis fit : fits K tau.
  Hypothesis safe : safe_step (rescaled s3 V0 K) (1 / 2) 2 eps.
  Hypothesis eps_range : 0 < eps <= 1 / 2.

  Local Notation f := (rescaled s3 V0 K).
  Local Notation T := (step f eps).
  Local Notation p := (base K tau).
  Local Notation around_p := (around (distance E3) p).
  Local Notation cone := (cone K tau).
  Local Notation vicinity := (vicinity K tau).
  Local Notation energy := (energy K).
  Local Notation height := (height K).
  Local Notation B := (stiffness K).
  Implicit Types x : point.

  Let K_large : 33 <= K. Proof. apply fit. Qed.
  Let K_pos : 0 < K. Proof. lra. Qed.
  Let B_large : 1 <= B. Proof. now apply (stiffness_large K tau). Qed.

  (** ** What holds on the whole simplex *)

  Local Lemma effective_step x : simplex E3 x ->
    4 / 5 * eps <= eps / normaliser f eps x <= 2 / 3.
  Proof.
    intros ?%(normaliser_bounds safe).
    assert (eps / normaliser f eps x * normaliser f eps x = eps) by (field; lra).
    split; apply (Rmult_le_reg_r (normaliser f eps x)); nra.
  Qed.

  Lemma energy_falls x : simplex E3 x ->
    energy (T x) <= energy x - eps / 4 * variance f x.
  Proof.
    intros inside. pose proof (step_descends safe x inside) as descends.
    pose proof (variance_nonneg f x (proj1 inside)).
    pose proof (effective_step x inside).
    set (eta := eps / _) in *.
    assert (eps / 4 <= eta * (1 - eta * 2 / 2)) by nra.
    assert (0 <= eps / 4 * variance f x <= value f x - value f (T x)) by nra.
    assert (1 <= K ^ 4) by (apply pow_R1_Rle; lra). unfold Coordinates.energy. nra.
  Qed.

  Lemma step_short x : simplex E3 x -> distance E3 (T x) x <= sqrt (variance f x).
  Proof.
    intros inside. pose proof (variance_nonneg f x (proj1 inside)).
    apply le_of_squares; [apply sqrt_pos|].
    rewrite pow2_sqrt, (safe_is_move safe) by easy.
    eapply Rle_trans; [now apply (move_length f)|].
    pose proof (effective_step x inside).
    assert ((eps / normaliser f eps x) ^ 2 <= 1) by nra. nra.
  Qed.

  (** ** Near the base, a step hardly changes an entry *)

  Let growth e x := (1 - eps * grad f x e) / normaliser f eps x.

  Local Lemma step_growth x e : T x e = x e * growth e x.
  Proof. apply Rmult_assoc. Qed.

  Let base_normaliser : normaliser f eps p = 1.
  Proof.
    unfold normaliser, mean. rewrite sum_zero; [ring|].
    intros. rewrite base_gradient by easy. ring.
  Qed.

  Local Lemma base_growth e : In e E3 -> growth e p = 1.
  Proof.
    intros. unfold growth. rewrite base_gradient, base_normaliser by easy. field.
  Qed.

  Let growth_continuous e : In e E3 -> continuous (distance E3) p (fun x => growth e x).
  Proof.
    intros. unfold growth.
    apply continuous_div; [| |lra]; unfold normaliser; continuity.
    - apply continuous_poly, (poly_grad f); [apply safe | easy].
    - apply continuous_poly, (poly_mean f), safe.
  Qed.

  Local Lemma vicinity_next : around_p (fun x => vicinity (T x)).
  Proof.
    apply (around_pull E3 _ _ T p); [| |now apply vicinity_around]; intros e member.
    - eapply continuous_ext; [intros; symmetry; apply step_growth|]. continuity.
    - rewrite step_growth, base_growth by easy. ring.
  Qed.

  (** ** The cone is kept *)

  Lemma energy_gains : exists level, level < wall /\
    forall x, cone x -> vicinity x -> energy (T x) <= level * height x ^ 2.
  Proof.
    pose (gain := eps / (8 * B * 10 ^ 20)).
    assert (0 < gain) by (apply Rdiv_lt_0_compat; lra).
    exists (Rmax (wall - gain) lining). split; [apply Rmax_lub_lt; lra|].
    intros x inside close. pose proof (pow2_ge_0 (height x)).
    destruct (inside) as [on_simplex _ _ low]. pose proof (energy_falls x on_simplex).
    destruct (steep_or_deep K tau fit x inside close) as [steep|deep].
    - apply Rle_trans with ((wall - gain) * height x ^ 2);
        [|auto using Rmult_le_compat_r, Rmax_l].
      assert (spend : eps = gain * (8 * B * 10 ^ 20)) by (unfold gain; field; lra).
      assert (gain * height x ^ 2 <= eps / 4 * variance f x); [|lra].
      clearbody gain. rewrite spend. apply (Rmult_le_compat_l gain) in steep; lra.
    - apply Rle_trans with (lining * height x ^ 2);
        [|auto using Rmult_le_compat_r, Rmax_r].
      pose proof (variance_nonneg f x (proj1 on_simplex)). nra.
  Qed.

  Lemma rivals_stay_below x e : cone x -> vicinity x -> In e rivals ->
    T x e < aperture tau * T x slow.
  Proof.
    intros inside close member.
    pose proof (rivals_fall_faster K tau fit x inside close e member).
    destruct inside as [on_simplex no_zero below _]. specialize (below e member).
    assert (0 < x e) by auto.
    assert (pos : 0 < T x e) by (apply (step_support safe); auto).
    assert (growth e x <= growth slow x).
    { pose proof (normaliser_bounds safe x on_simplex).
      apply Rmult_le_compat_r; [apply Rlt_le, Rinv_0_lt_compat; lra | nra]. }
    rewrite !step_growth in *. clearbody growth. assert (0 < growth e x) by nra. nra.
  Qed.

  Theorem cone_kept : around_p (fun x => cone x -> cone (T x)).
  Proof.
    destruct energy_gains as (level & lower & gains).
    assert (steady : around_p (fun x =>
      level < wall * (growth (W 1 1) x * growth slow x) ^ 2)).
    { apply around_lt; continuity. rewrite !base_growth by auto. lra. }
    pose proof (vicinity_around K tau fit) as nearby.
    apply (around_weaken _ _ _ _ (around_and _ _ _ _ steady nearby)).
    intros x [slowly close] inside. split.
    - apply (step_simplex safe), inside.
    - intros e ?. apply (step_support safe); [apply inside | easy | now apply inside].
    - intros. now apply rivals_stay_below.
    - apply (Rle_lt_trans _ _ _ (gains x inside close)).
      apply (Rmult_lt_compat_r (height x ^ 2)) in slowly;
        [|now apply pow_lt, (height_pos K tau)].
      unfold Coordinates.height in *. rewrite !step_growth. lra.
  Qed.

  (** ** The steps are paid for *)

  Let budget x := 48 * B / eps * fourth_root (energy x).

  Let energy_nonneg x : cone x -> vicinity x -> 0 <= energy x.
  Proof.
    intros inside close. rewrite energy_deviation by (easy || apply close).
    now apply narrow_excess, (cone_narrow K tau).
  Qed.

  Lemma step_paid x : cone x -> vicinity x -> 0 <= energy (T x) ->
    paid E3 budget x (T x).
  Proof.
    intros inside close next. destruct (inside) as [on_simplex _ _ low].
    pose proof (variance_nonneg f x (proj1 on_simplex)) as spread.
    pose proof (pow2_sqrt _ spread) as square. pose proof (sqrt_pos (variance f x)).
    assert (steep : fourth_root (energy x) ^ 3 <= 3 * B * sqrt (variance f x)).
    { pose proof (variance_bounds_height K tau fit x inside close).
      pose proof (height_pos K tau fit x inside).
      pose proof (fourth_root_pow _ (energy_nonneg x inside close)).
      set (root := fourth_root _) in *.
      assert (root ^ 2 <= 2 * height x) by (apply le_of_squares; nra).
      assert ((root ^ 2) ^ 3 <= (2 * height x) ^ 3) by auto using pow_incr, pow2_ge_0.
      apply le_of_squares; [nra|]. rewrite Rpow_mult_distr, square.
      assert (0 <= B * variance f x) by nra. nra. }
    apply (fourth_root_pays _ (energy (T x)) _ (eps / 4)) in steep; try lra.
    - apply (Rle_trans _ _ _ (step_short x on_simplex)).
      apply (Rmult_le_reg_l (eps / 4)); [lra|].
      apply (Rle_trans _ _ _ steep), Req_le. unfold budget. field. lra.
    - rewrite square. auto using energy_falls.
  Qed.

  (** ** The limit *)

  Lemma limit_on_saddle (xs : nat -> point) y :
    (forall t, cone (xs t) /\ vicinity (xs t)) -> (forall t, xs (S t) = T (xs t)) ->
    converges E3 xs y -> charted y -> forall e, In e E3 -> deviation K y e = 0.
  Proof.
    intros stays steps limit chart e member.
    pose proof (poly_continuous E3 _ xs y (energy_polynomial K) limit) as energies.
    pose proof (poly_continuous E3 _ xs y (height_polynomial K) limit) as heights.
    assert (flat : eps / 4 * height y ^ 3 <= B * (energy y - energy y)).
    { apply (@Rle_cv_lim (fun t => eps / 4 * height (xs t) ^ 3)
                         (fun t => B * (energy (xs t) - energy (xs (t + 1)%nat)))).
      - intros t. destruct (stays t) as [inside close]. rewrite Nat.add_1_r, steps.
        pose proof (variance_bounds_height K tau fit _ inside close).
        pose proof (energy_falls _ (on_simplex _ _ _ inside)). nra.
      - repeat apply CV_mult; auto using cv_const.
      - apply CV_mult, CV_minus; auto using cv_const.
        now apply (CV_shift' (fun t => energy (xs t))). }
    assert (bound : Rabs (deviation K y e) <= 16 * height y).
    { apply (@Rle_cv_lim (fun t => Rabs (deviation K (xs t) e))
                         (fun t => 16 * height (xs t))).
      - intros t. destruct (stays t) as [inside close].
        rewrite height_deviation by (easy || apply close).
        now apply narrow_entries; [apply (cone_narrow K tau)|].
      - apply cv_cvabs, (continuous_limit E3 (fun x => deviation K x e)); [|easy].
        now apply deviation_continuous.
      - apply CV_mult; auto using cv_const. }
    assert (height y <= 0) by (apply Rnot_lt_le; intros ?%(pow_lt _ 3); nra).
    apply abs_le_iff in bound. lra.
  Qed.

  Local Lemma budget_nonneg x : 0 <= budget x.
  Proof.
    apply Rmult_le_pos; [|apply fourth_root_nonneg].
    apply Rlt_le, Rdiv_lt_0_compat; lra.
  Qed.

  Local Lemma budget_continuous : continuous (distance E3) p budget.
  Proof.
    unfold budget, fourth_root. continuity.
    - apply continuous_poly, energy_polynomial.
    - rewrite base_energy; easy || lra.
    - apply sqrt_pos.
  Qed.

  Local Lemma budget_spent : budget p = 0.
  Proof. unfold budget, fourth_root. rewrite base_energy, !sqrt_0 by easy. ring. Qed.

  Local Lemma one_step :
    around_p (fun x => cone x -> cone (T x) /\ paid E3 budget x (T x)).
  Proof.
    eapply around_weaken.
    - apply around_and; [apply cone_kept|].
      apply around_and; [apply vicinity_next | apply (vicinity_around K tau fit)].
    - intros x (? & ? & ?) ?. auto 6 using step_paid.
  Qed.

  Theorem cone_is_trapped : around_p (fun x => cone x -> exists y,
    converges E3 (orbit f eps x) y /\ charted y /\
    forall e, In e E3 -> deviation K y e = 0).
  Proof.
    eapply around_weaken.
    - apply (capture E3 T budget budget_nonneg p cone budget_continuous budget_spent
               one_step vicinity (vicinity_around K tau fit)).
    - intros x captured (stays & y & limit & chart & _)%captured.
      exists y. repeat split; try (easy || apply chart).
      now apply (limit_on_saddle (orbit f eps x)).
  Qed.
End Step.
