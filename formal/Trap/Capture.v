(** * Capture by a budget

    Suppose that a budget pays for the length of each step, and is 0 at [p].
    Then an orbit that starts near [p] stays near [p], and converges.

    [fourth_root_pays] finds such a budget. It is Łojasiewicz's argument, for a
    case in which his inequality is known outright. *)

From NMF Require Export Trap.Continuity.

Section Capture.
  Context {I : Type} (E : list I).
  Variables (T : (I -> R) -> I -> R) (budget : (I -> R) -> R).
  Hypothesis budget_nonneg : forall x, 0 <= budget x.

  Definition paid x y := distance E y x <= budget x - budget y.

  (** An entry plus the budget falls, and so does the budget less the entry. *)
  Lemma paid_converges xs :
    (forall t, paid (xs t) (xs (S t))) -> exists p, converges E xs p.
  Proof.
    intros pays.
    assert (each : forall e, In e E -> {l | Un_cv (fun t => xs t e) l}).
    { intros e member.
      assert (move : forall t, - (budget (xs t) - budget (xs (S t)))
                <= xs (S t) e - xs t e <= budget (xs t) - budget (xs (S t))).
      { intros t. apply abs_le_iff.
        eapply Rle_trans; [now apply (entry_le_distance E) | apply pays]. }
      assert (floor : forall t, xs O e - budget (xs O) <= xs t e - budget (xs t)).
      { induction t; [|specialize (move t)]; lra. }
      destruct (decreasing_cv (fun t => budget (xs t))) as [rest spent].
      { intros t. specialize (move t). lra. }
      { exists 0. intros ? [t ->]. unfold opp_seq.
        specialize (budget_nonneg (xs t)). lra. }
      destruct (decreasing_cv (fun t => xs t e + budget (xs t))) as [l limit].
      { intros t. specialize (move t). lra. }
      { exists (budget (xs O) - xs O e). intros ? [t ->]. unfold opp_seq.
        specialize (budget_nonneg (xs t)). specialize (floor t). lra. }
      exists (l - rest).
      eapply Un_cv_ext; [|apply (CV_minus _ _ _ _ limit spent)].
      intros t. cbv beta. ring. }
    exists (fun e => match decide (In e E) with
                     | left member => proj1_sig (each e member)
                     | right _ => 0
                     end).
    intros e ?. destruct decide; [apply proj2_sig | easy].
  Qed.

  Variables (p : I -> R) (region : (I -> R) -> Prop).
  Local Notation around_p := (around (distance E) p).
  Hypothesis budget_continuous : continuous (distance E) p budget.
  Hypothesis budget_spent : budget p = 0.
  Hypothesis one_step : around_p (fun x => region x -> region (T x) /\ paid x (T x)).

  (** [close] is any condition that holds around [p]. *)
  Theorem capture close : around_p close ->
    around_p (fun x => region x ->
      (forall t, region (Nat.iter t T x) /\ close (Nat.iter t T x)) /\
      exists limit, converges E (fun t => Nat.iter t T x) limit /\ close limit).
  Proof.
    intros close_around.
    destruct (around_and _ _ _ _ one_step close_around) as (rho & ? & ball).
    set (reach x := distance E x p + budget x).
    assert (within : forall x, distance E x p <= reach x).
    { intros x. specialize (budget_nonneg x). unfold reach. lra. }
    apply (around_weaken _ _ (fun x => reach x < rho / 2)).
    { apply around_lt; unfold reach; continuity.
      - apply (continuous_distance E _ _ (fun x => x)), continuous_coord.
      - rewrite distance_same, budget_spent; [lra | easy]. }
    intros x start inside. set (xs t := Nat.iter t T x).
    assert (stays : forall t, region (xs t) /\ reach (xs t) < rho / 2).
    { induction t as [|t [? ?]]; [easy|]. specialize (within (xs t)).
      destruct (ball (xs t)) as [[? pays] _]; [lra | easy |].
      split; [easy|]. change (xs (S t)) with (T (xs t)).
      pose proof (distance_triangle E (T (xs t)) (xs t) p).
      unfold reach, paid in *. lra. }
    assert (near_p : forall t, distance E (xs t) p < rho / 2).
    { intros t. eapply Rle_lt_trans; [apply within | apply stays]. }
    assert (in_ball : forall t, distance E (xs t) p < rho).
    { intros t. specialize (near_p t). lra. }
    split; [intros t; split; [apply stays | apply ball, in_ball]|].
    destruct (paid_converges xs) as [limit reaches].
    { intros t. apply (ball (xs t)); [apply in_ball | apply stays]. }
    exists limit. split; [easy|]. apply ball.
    apply Rle_lt_trans with (rho / 2); [|lra].
    apply (Rle_cv_lim (fun t => Rlt_le _ _ (near_p t))); [|apply cv_const].
    apply (continuous_limit E (fun x => distance E x p)); [|easy].
    apply (continuous_distance E _ _ (fun x => x)), continuous_coord.
  Qed.
End Capture.

Definition fourth_root a := sqrt (sqrt a).

Lemma fourth_root_nonneg a : 0 <= fourth_root a.
Proof. apply sqrt_pos. Qed.

Lemma fourth_root_pow a : 0 <= a -> fourth_root a ^ 4 = a.
Proof.
  intros. unfold fourth_root. rewrite (pow_mult _ 2 2).
  now rewrite !pow2_sqrt by auto using sqrt_pos.
Qed.

(** A step lowers an energy by [rate * speed^2], and the speed is at least of
    the order [energy^(3/4)]. Then the fall in [energy^(1/4)] bounds the speed. *)
Lemma fourth_root_pays before after speed rate B :
  0 < rate -> 0 <= B -> 0 <= speed ->
  0 <= after <= before - rate * speed ^ 2 ->
  fourth_root before ^ 3 <= B * speed ->
  rate * speed <= 4 * B * (fourth_root before - fourth_root after).
Proof.
  intros ? ? ? [? falls] steep.
  assert (after <= before) by nra.
  rewrite <- (fourth_root_pow before), <- (fourth_root_pow after) in falls by lra.
  assert (order : 0 <= fourth_root after <= fourth_root before).
  { split; [apply fourth_root_nonneg | now do 2 apply sqrt_le_1_alt]. }
  revert falls steep order.
  generalize (fourth_root before) as a, (fourth_root after) as b. intros.
  assert (convex : a ^ 4 - b ^ 4 <= 4 * a ^ 3 * (a - b)).
  { assert (0 <= (a - b) ^ 2 * (3 * a ^ 2 + 2 * a * b + b ^ 2)); [|lra].
    apply Rmult_le_pos; nra. }
  assert (a ^ 3 * (a - b) <= B * speed * (a - b)) by (apply Rmult_le_compat_r; lra).
  destruct (Req_dec speed 0) as [->|?]; [nra|].
  apply Rmult_le_reg_r with speed; lra.
Qed.
