(** * The cone, and what holds in it near one rescaling of the saddle

    [base]          the saddle with the scalings (3, [tau]), on the unit simplex
    [cone x]        the rivals are far below [slow], and the energy is low
    [vicinity x]    the open conditions that [base] meets

    The scaling [tau] < 1 slows the entry [slow] down, so that each rival falls
    faster: [rivals_fall_faster]. And as the first component is out of balance,
    the variance bounds the whole gradient: [variance_bounds_slope]. *)

From NMF Require Export Trap.Coordinates Dynamics.Move.

(** [tau] puts the saddle on the simplex with sum [K]. *)
Definition fits K tau := 33 <= K /\ 0 < tau < 1 /\ 2 * tau + 16 / tau = K - 28 / 3.

Section Vicinity.
  Variables K tau : R.
  Hypothesis fit : fits K tau.
  Local Notation f := (rescaled s3 V0 K).
  Local Notation deviation := (deviation K).
  Local Notation weight := (weight K).
  Implicit Types x : point.

  Let K_large : 33 <= K. Proof. apply fit. Qed.
  Let K_pos : 0 < K. Proof. lra. Qed.
  Let tau_pos : 0 < tau. Proof. apply fit. Qed.

  Definition base := embed K tau (fun _ => 0).
  Definition aperture := tiny * tau ^ 2 / 4.
  Definition lopsided x := \sum_(i < 3) x (W i 0) - \sum_(j < 3) x (H 0 j).

  Record cone x := {
    on_simplex : simplex E3 x;
    no_zero : all_positive E3 x;
    rivals_below : forall e, In e rivals -> x e < aperture * x slow;
    energy_low : energy K x < wall * height K x ^ 2 }.

  Definition vicinity x :=
    charted x /\
    size (deviation x) < tiny /\
    1 < K * lopsided x /\
    (forall e, In e E3 -> weight x e < 1) /\
    (forall e, In e rivals ->
       aperture * weight x slow < tiny * weight x e /\
       (schur slow + 1 / 20) * weight x e < (schur e - 1 / 20) * weight x slow).

  (** ** At the base *)

  Lemma base_charted : charted base.
  Proof. now apply embed_charted. Qed.

  Lemma base_energy : energy K base = 0.
  Proof. unfold base. rewrite embed_energy by easy. write_out. ring. Qed.

  Lemma base_gradient e : In e E3 -> grad f base e = 0.
  Proof. intros member. each member; write_out; field; lra. Qed.

  Local Lemma base_weight e : In e E3 -> weight base e = stretch K tau e.
  Proof. now apply embed_weight. Qed.

  Let stretch_small e : In e E3 -> stretch K tau e < 1.
  Proof.
    destruct fit as (_ & [_ ?] & total).
    assert (16 = (K - 28 / 3 - 2 * tau) * tau) by (rewrite <- total; field; lra).
    assert (divide : forall a b, 0 < a < b -> a / b < 1).
    { intros a b ?. apply (Rmult_lt_reg_r b); [lra|]. field_simplify; lra. }
    intros member. each member; apply divide; nra.
  Qed.

  Local Lemma stretch_ratio e : In e rivals ->
    stretch K tau e
    = factors [[0; tau ^ 2]; [3 * tau]] [[tau / 3]] e * stretch K tau slow.
  Proof. intros member. each member; write_out; field; lra. Qed.

  Theorem vicinity_around : around (distance E3) base vicinity.
  Proof.
    pose proof (weight_continuous K K_pos base base_charted) as weights.
    repeat apply around_and.
    - apply around_lt; continuity. apply base_charted.
    - apply around_lt; continuity. apply base_charted.
    - apply around_lt; unfold size, norm1; continuity.
      + apply deviation_continuous; auto using base_charted.
      + rewrite sum_zero; [lra|]. intros. unfold base.
        rewrite embed_deviation by easy. apply Rabs_R0.
    - apply around_lt; unfold lopsided; continuity.
      + apply in_W; simpl; lia.
      + apply in_H; simpl; lia.
      + write_out. field_simplify; lra.
    - apply around_all. intros e member. apply around_lt; continuity.
      rewrite base_weight; auto.
    - apply around_all. intros e member.
      assert (0 < stretch K tau slow) by now apply stretch_pos.
      assert (tau < 1) by apply fit.
      apply around_and; apply around_lt; continuity.
      all: rewrite !base_weight, (stretch_ratio e), <- Rmult_assoc by auto.
      all: apply Rmult_lt_compat_r; [easy|]; each member; write_out; nra.
  Qed.

  (** ** In the cone *)
  Variable x : point.
  Hypotheses (inside : cone x) (close : vicinity x).
  Local Notation u := (height K x).

  Let chart : charted x. Proof. apply close. Qed.
  Let weights_pos := weight_pos K K_pos x chart.

  Local Lemma at_zeros e : In e (slow :: rivals) -> x e = weight x e * deviation x e.
  Proof.
    intros member.
    rewrite (entry_deviation K K_pos x chart e) at 1 by (each member; auto).
    unfold moved. replace (saddle e) with 0 by now each member. ring.
  Qed.

  Lemma height_pos : 0 < u.
  Proof.
    pose proof (no_zero x inside). pose proof (pow_lt K 2 K_pos).
    unfold height. auto using Rmult_lt_0_compat.
  Qed.

  Theorem cone_narrow : narrow (deviation x).
  Proof.
    pose proof height_pos as pos. pose proof (energy_low x inside) as low.
    rewrite height_deviation, ?energy_deviation in * by easy.
    split; [now apply deviation_pinned | apply close | easy | | easy].
    intros e member. destruct close as (_ & _ & _ & _ & ratios).
    destruct (ratios e member) as [ratio _].
    pose proof (no_zero x inside e ltac:(auto)) as above.
    pose proof (rivals_below x inside e member) as below.
    rewrite (at_zeros e) in above, below by now right.
    rewrite (at_zeros slow) in below by now left.
    assert (0 < weight x e) by auto.
    split; [nra|]. apply (Rmult_le_reg_l (weight x e)); nra.
  Qed.

  Theorem rivals_fall_faster e : In e rivals -> grad f x slow <= grad f x e.
  Proof.
    intros member. destruct close as (_ & _ & _ & _ & ratios).
    destruct (ratios e member) as [_ ratio].
    destruct (narrow_slope _ cone_narrow slow) as [_ gentle]; [now left|].
    destruct (narrow_slope _ cone_narrow e) as [steep _]; [now right|].
    rewrite slope_deviation in gentle, steep by auto.
    pose proof (slow_pos _ cone_narrow). pose proof (pow_lt K 4 K_pos).
    assert (0 < weight x e) by auto. assert (0 < weight x slow) by auto.
    apply (Rmult_le_reg_l (K ^ 4 * weight x slow * weight x e));
      [auto using Rmult_lt_0_compat|].
    apply (Rmult_le_compat_r (weight x e)) in gentle; [|lra].
    apply (Rmult_le_compat_r (weight x slow)) in steep; [|lra].
    apply (Rmult_lt_compat_r (deviation x slow)) in ratio; lra.
  Qed.

  (** ** The variance bounds the gradient *)

  Local Lemma entries_bounded e : In e E3 -> 0 <= x e <= 1.
  Proof. apply simplex_bounds, inside. Qed.

  Local Lemma spread_le e : In e E3 ->
    x e * (grad f x e - mean f x) ^ 2 <= variance f x.
  Proof.
    apply (term_le_sum E3 (fun e => x e * (grad f x e - mean f x) ^ 2)).
    intros e' [? _]%entries_bounded. auto using Rmult_le_pos, pow2_ge_0.
  Qed.

  Let variance_ge_0 : 0 <= variance f x.
  Proof. apply variance_nonneg, inside. Qed.

  (** F does not change along a scaling, which ties the mean to the spread. *)
  Lemma variance_bounds_mean : mean f x ^ 2 <= 36 * K ^ 2 * variance f x.
  Proof.
    pose (flow e := x e * (grad f x e - mean f x)).
    pose proof (pow2_sqrt _ variance_ge_0) as square.
    assert (flows : forall e, In e E3 -> Rabs (flow e) <= sqrt (variance f x)).
    { intros e member. apply le_of_squares; [apply sqrt_pos|]. rewrite pow2_abs, square.
      pose proof (spread_le e member). pose proof (entries_bounded e member).
      unfold flow. nra. }
    assert (tied : mean f x * lopsided x = - lopsided flow).
    { unfold flow. generalize (mean f x). intros. write_out. ring. }
    assert (Rabs (lopsided flow) <= 6 * sqrt (variance f x)) as ?%abs_le_iff.
    { eapply Rle_trans.
      - apply abs_minus_le; apply sum_abs_le; intros ? member; apply flows;
          each member; auto.
      - simpl. lra. }
    assert ((mean f x * lopsided x) ^ 2 <= 36 * variance f x) by (rewrite tied; nra).
    assert (1 <= (K * lopsided x) ^ 2) by (apply pow_R1_Rle, Rlt_le, close).
    pose proof (pow2_ge_0 (mean f x)). pose proof (pow2_ge_0 K). nra.
  Qed.

  Definition stiffness := K ^ 8 * (2 + 72 * K ^ 2).

  Lemma stiffness_large : 1 <= stiffness.
  Proof.
    assert (1 <= K ^ 8) by (apply pow_R1_Rle; lra).
    pose proof (pow2_ge_0 K). unfold stiffness. nra.
  Qed.

  Theorem variance_bounds_slope e : In e E3 ->
    moved (deviation x) e * slope (deviation x) e ^ 2 <= stiffness * variance f x.
  Proof.
    intros member. destruct (entries_bounded e member).
    assert (0 < weight x e < 1) by (split; [auto | now apply close]).
    assert (0 <= x e * grad f x e ^ 2 <= (2 + 72 * K ^ 2) * variance f x).
    { pose proof (spread_le e member). pose proof variance_bounds_mean.
      pose proof (pow2_ge_0 (grad f x e - 2 * mean f x)).
      pose proof (pow2_ge_0 (mean f x)). pose proof (pow2_ge_0 (grad f x e)).
      split; nra. }
    replace (_ * _) with (K ^ 8 * (weight x e * (x e * grad f x e ^ 2))).
    - unfold stiffness. rewrite (Rmult_assoc (K ^ 8)).
      apply Rmult_le_compat_l; [apply pow_le; lra | nra].
    - rewrite slope_deviation, (entry_deviation K K_pos x chart e) by easy. ring.
  Qed.

  (** Łojasiewicz's inequality, outright: the energy is of the order u^2. *)
  Corollary variance_bounds_height : u ^ 3 <= stiffness * variance f x.
  Proof.
    eapply Rle_trans; [|apply (variance_bounds_slope slow); auto].
    destruct (narrow_slope _ cone_narrow slow) as [steep _]; [now left|].
    pose proof (slow_pos _ cone_narrow). rewrite height_deviation by easy.
    unfold moved. change (saddle slow) with 0. change (schur slow) with (55 / 24) in *.
    assert (deviation x slow ^ 2 <= slope (deviation x) slow ^ 2) by nra. nra.
  Qed.

  (** Either the variance is of the order u^2, or the energy is well inside. *)
  Corollary steep_or_deep :
    (u / 10 ^ 10) ^ 2 <= 2 * stiffness * variance f x \/ energy K x <= lining * u ^ 2.
  Proof.
    destruct (Rle_lt_dec ((u / 10 ^ 10) ^ 2) (2 * stiffness * variance f x))
      as [|flat]; [now left | right].
    pose proof height_pos. rewrite energy_deviation by easy.
    rewrite height_deviation in * by easy. apply (narrow_flat _ cone_narrow).
    intros e member. apply le_of_squares; [lra|]. rewrite pow2_abs.
    assert (1 / 2 <= moved (deviation x) e).
    { pose proof (narrow_short _ cone_narrow e ltac:(auto)) as ?%abs_le_iff.
      assert (1 <= saddle e) by (each member; write_out; lra). unfold moved. lra. }
    pose proof (variance_bounds_slope e ltac:(auto)).
    pose proof (pow2_ge_0 (slope (deviation x) e)). nra.
  Qed.
End Vicinity.
