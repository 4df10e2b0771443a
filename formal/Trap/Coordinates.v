(** * Coordinates that forget the two scalings

    The iteration runs on the unit simplex, with the target [V0 / K^2]. There a
    point is [weight x] times a point beside the saddle, entry by entry.

    [weight x]       the scalings, read off [W 0 0] and [W 1 1]
    [deviation x]    what is left of [x] without them, less the saddle
    [energy x]       F - 57, in the units of [V0]
    [height x]       the entry [slow] of [deviation x], the u of the proof
    [embed tau D]    the point with the scalings (3, [tau]) and deviation [D] *)

From NMF Require Export Trap.Landscape Algebra.Derivatives Library.Polynomials.

Section Coordinates.
  Variable K : R.
  Hypothesis K_pos : 0 < K.
  Local Notation f := (rescaled s3 V0 K).
  Implicit Types (x D : point).

  Definition weight x e :=
    match e with W _ k => x (W k k) | H k _ => 1 / (K ^ 2 * x (W k k)) end.
  Definition deviation x : point := fun e => x e / weight x e - saddle e.
  Definition energy x := K ^ 4 * value f x - 57.
  Definition height x := K ^ 2 * x (W 1 1) * x slow.

  (** Where the coordinates make sense. *)
  Definition charted x := 0 < x (W 0 0) /\ 0 < x (W 1 1).

  Lemma energy_polynomial : polynomial E3 energy.
  Proof. unfold energy. poly. apply (poly_value f), nmf_polynomial. Qed.

  Lemma height_polynomial : polynomial E3 height.
  Proof. unfold height. poly. Qed.

  Section Charted.
    Variable x : point.
    Hypothesis chart : charted x.

    Lemma weight_pos e : In e E3 -> 0 < weight x e.
    Proof.
      destruct chart. pose proof (pow_lt K 2 K_pos).
      intros member. each member; cbn [weight]; try apply Rdiv_lt_0_compat; nra.
    Qed.

    Lemma entry_deviation e : In e E3 -> x e = weight x e * moved (deviation x) e.
    Proof. intros ?%weight_pos. unfold moved, deviation. field. lra. Qed.

    Lemma deviation_pinned : deviation x (W 0 0) = 0 /\ deviation x (W 1 1) = 0.
    Proof. destruct chart. split; write_out; field; lra. Qed.

    Lemma height_deviation : height x = deviation x slow.
    Proof. destruct chart. write_out. field. lra. Qed.

    Lemma energy_deviation : energy x = excess (deviation x).
    Proof. destruct chart. write_out. field. lra. Qed.

    Lemma slope_deviation e : In e E3 ->
      slope (deviation x) e = K ^ 4 * weight x e * grad f x e.
    Proof. destruct chart. intros member. each member; write_out; field; lra. Qed.

    Lemma weight_continuous e : In e E3 ->
      continuous (distance E3) x (fun y => weight y e).
    Proof.
      destruct chart. pose proof (pow_lt K 2 K_pos).
      intros member. each member; cbn [weight]; continuity; nra.
    Qed.

    Lemma deviation_continuous e : In e E3 ->
      continuous (distance E3) x (fun y => deviation y e).
    Proof.
      intros member. unfold deviation. continuity.
      - now apply weight_continuous.
      - now apply Rgt_not_eq, weight_pos.
    Qed.
  End Charted.

  (** ** The way back *)

  Definition stretch tau e :=
    match e with
    | W _ 0 => 3 / K
    | W _ _ => tau / K
    | H 0 _ => 1 / (K * 3)
    | H _ _ => 1 / (K * tau)
    end.
  Definition embed tau D : point := fun e => stretch tau e * moved D e.

  Section Embed.
    Variables (tau : R) (D : point).
    Hypothesis tau_pos : 0 < tau.
    Hypothesis pins : D (W 0 0) = 0 /\ D (W 1 1) = 0.

    Lemma stretch_pos e : In e E3 -> 0 < stretch tau e.
    Proof. intros member. each member; apply Rdiv_lt_0_compat; nra. Qed.

    Lemma embed_weight e : In e E3 -> weight (embed tau D) e = stretch tau e.
    Proof.
      destruct pins as [pin0 pin1].
      intros member. each member; write_out; rewrite ?pin0, ?pin1; field; lra.
    Qed.

    Lemma embed_charted : charted (embed tau D).
    Proof.
      split; [change (0 < weight (embed tau D) (W 0 0))
             |change (0 < weight (embed tau D) (W 1 1))];
        rewrite embed_weight; auto using stretch_pos.
    Qed.

    Lemma embed_deviation e : In e E3 -> deviation (embed tau D) e = D e.
    Proof.
      intros member. pose proof (stretch_pos e member). unfold deviation.
      rewrite embed_weight by easy. unfold embed, moved. field. lra.
    Qed.

    Lemma embed_energy : energy (embed tau D) = excess D.
    Proof. write_out. field. lra. Qed.

    Lemma embed_height : height (embed tau D) = D slow.
    Proof.
      rewrite height_deviation by apply embed_charted. now apply embed_deviation.
    Qed.
  End Embed.
End Coordinates.
