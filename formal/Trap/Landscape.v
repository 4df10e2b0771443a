(** * F beside the saddle

    Here the two scalings are fixed: [D] moves every entry of the saddle but
    [W 0 0] and [W 1 1]. Write u for [D slow]. If the rivals are negligible,

        F - 57 = (six squares) + 55/48 u^2 + (higher terms).

    So where F - 57 is barely above 55/48 u^2, the six squares are small, and
    [D] is close to one ray. Along it the gradient is [schur] times u.

    [excess D]    F - 57 at the moved point
    [slope D]     the gradient of F there
    [narrow D]    [D] is short, and in that thin cone about the ray
    [wall]        the cone's bound on (F - 57) / u^2
    [lining]      a lower one, met wherever the support's gradient is negligible

    The powers of 10 are chosen with room to spare, and mean nothing more. *)

From NMF Require Export Trap.Saddle Trap.Continuity.

Definition moved (D : point) : point := fun e => saddle e + D e.
Definition excess D := F s3 V0 (moved D) - 57.
Definition slope D := dF s3 V0 (moved D).
Definition size : point -> R := norm1 E3.

Notation tiny := (/ 10 ^ 20).
Notation lining := (55 / 48 + 1 / 10 ^ 12).
Notation wall := (55 / 48 + 2 / 10 ^ 12).

(** The row of [slow] in the Schur complement of the Hessian. *)
Definition schur :=
  factors [[0; 23 / 2]; [275 / 24; 0]] [[23 / 24; 0; 0]; [0; 0; 55 / 24]].

Record narrow (D : point) := {
  pinned : D (W 0 0) = 0 /\ D (W 1 1) = 0;
  short : size D < tiny;
  slow_pos : 0 < D slow;
  rivals_small : forall e, In e rivals -> 0 <= D e <= tiny * D slow;
  low : excess D < wall * D slow ^ 2 }.

(** ** Bounding a polynomial term by term *)

Lemma abs_minus_le a b A B : Rabs a <= A -> Rabs b <= B -> Rabs (a - b) <= A + B.
Proof. intros. apply abs_plus_le; now rewrite ?Rabs_Ropp. Qed.

Lemma abs_pow_le a A n : Rabs a <= A -> Rabs (a ^ n) <= A ^ n.
Proof. intros. rewrite <- RPow_abs. auto using pow_incr, Rabs_pos. Qed.

Lemma abs_integer z z' : Z.abs z = z' -> Rabs (IZR z) <= IZR z'.
Proof. intros <-. rewrite abs_IZR. lra. Qed.

Ltac termwise :=
  lazymatch goal with
  | |- Rabs (_ + _) <= _ => apply abs_plus_le; termwise
  | |- Rabs (_ - _) <= _ => apply abs_minus_le; termwise
  | |- Rabs (_ * _) <= _ => apply abs_mult_le; termwise
  | |- Rabs (_ ^ _) <= _ => apply abs_pow_le; termwise
  | |- Rabs (- _) <= _ => rewrite Rabs_Ropp; termwise
  | |- Rabs (IZR _) <= _ => apply abs_integer; cbv; reflexivity
  | |- _ => eassumption
  end.

Lemma between_of_square a b : 0 <= b -> a ^ 2 <= b ^ 2 -> - b <= a <= b.
Proof. split; nra. Qed.

Section Narrow.
  Variable D : point.
  Hypothesis in_cone : narrow D.

  Local Notation u := (D slow).
  Local Notation M := (size D).

  (** The gradient to first order, without the rivals. *)
  Let linear e := \sum_(e' in slow :: support) d2F s3 V0 saddle e e' * D e'.

  Let z1 := D (H 0 1) + D (H 1 1) / 2 + D (W 2 0) + 2 * D (W 2 1).
  Let z2 := D (H 0 2) + 4 * D (W 2 0) + u / 2.
  Let z3 := D (H 1 0) + 13 / 2 * D (W 2 1).
  Let z4 := D (H 1 1) + 8 / 3 * D (W 2 0) - 2 / 3 * D (W 2 1).
  Let z5 := D (W 2 0) + 7 / 2 * D (W 2 1) + 3 / 16 * u.
  Let z6 := D (W 2 1) - u / 3.
  Let squares :=
    2 * z1 ^ 2 + 2 * z2 ^ 2 + 2 * z3 ^ 2
    + 3 / 2 * z4 ^ 2 + 16 / 3 * z5 ^ 2 + 3 / 2 * z6 ^ 2.
  Let forms := [z1; z2; z3; z4; z5; z6].
  Let forms_within b := Forall (fun z => - b <= z <= b) forms.

  Local Lemma entry_le_size e : In e E3 -> Rabs (D e) <= M.
  Proof. apply entry_le_norm1. Qed.

  Let slow_le_size : 0 < u <= M.
  Proof.
    split; [apply in_cone|].
    eapply Rle_trans; [apply Rle_abs | apply entry_le_size; auto].
  Qed.

  Local Lemma rival_le_size e : In e rivals -> Rabs (D e) <= tiny * M.
  Proof. intros ?%(rivals_small D in_cone). apply abs_le_iff. lra. Qed.

  (** ** Taylor's theorem, by expanding *)

  Lemma remainders :
    Rabs (2 * excess D - \sum_(e in slow :: support) D e * linear e) <= M ^ 2 / 10 ^ 15
    /\ forall e, In e E3 -> Rabs (slope D e - linear e) <= M / 10 ^ 15.
  Proof.
    destruct in_cone as [[pin0 pin1] small _ _ _].
    pose proof (rival_le_size (W 0 1) ltac:(auto)).
    pose proof (rival_le_size (W 1 0) ltac:(auto)).
    pose proof (rival_le_size (H 0 0) ltac:(auto)).
    pose proof (entry_le_size (W 2 0) ltac:(auto)).
    pose proof (entry_le_size (W 2 1) ltac:(auto)).
    pose proof (entry_le_size (H 0 1) ltac:(auto)).
    pose proof (entry_le_size (H 0 2) ltac:(auto)).
    pose proof (entry_le_size (H 1 0) ltac:(auto)).
    pose proof (entry_le_size (H 1 1) ltac:(auto)).
    pose proof (entry_le_size slow ltac:(auto)).
    assert (0 <= M ^ 2 <= tiny * M) by nra.
    assert (0 <= M ^ 3 <= tiny * M ^ 2) by nra.
    assert (0 <= M ^ 4 <= tiny * M ^ 3) by nra.
    set (m := M) in *. clearbody m.
    split; [|intros e member; each member].
    all: write_out; rewrite pin0, pin1.
    all: match goal with |- Rabs ?remainder <= _ => ring_simplify remainder end.
    all: eapply Rle_trans; [termwise | lra].
  Qed.

  Lemma excess_expansion :
    - (M ^ 2 / 10 ^ 15) <= excess D - (squares + 55 / 48 * u ^ 2) <= M ^ 2 / 10 ^ 15.
  Proof.
    destruct remainders as [close%abs_le_iff _], (pinned D in_cone) as [pin0 pin1].
    replace (\sum_(e in _) _) with (2 * (squares + 55 / 48 * u ^ 2)) in close; [lra|].
    write_out. rewrite pin0, pin1. field.
  Qed.

  (** ** The six squares *)

  Local Lemma squares_ge : Forall (fun z => z ^ 2 <= squares) forms.
  Proof.
    unfold squares, forms.
    pose proof (pow2_ge_0 z1). pose proof (pow2_ge_0 z2). pose proof (pow2_ge_0 z3).
    pose proof (pow2_ge_0 z4). pose proof (pow2_ge_0 z5). pose proof (pow2_ge_0 z6).
    clearbody z1 z2 z3 z4 z5 z6. repeat apply Forall_cons; auto; lra.
  Qed.

  Lemma forms_small : forms_within (M / 10 ^ 5).
  Proof.
    assert (squares <= (M / 10 ^ 5) ^ 2).
    { pose proof excess_expansion. pose proof (low D in_cone).
      assert (0 <= u ^ 2 <= M ^ 2) by nra. clearbody squares. lra. }
    eapply Forall_impl; [|apply squares_ge]. intros z ?.
    apply between_of_square; lra.
  Qed.

  (** Put the six inequalities of [forms_small] in the context. *)
  Local Ltac use_forms :=
    pose proof forms_small as within; unfold forms_within, forms in within;
    repeat apply Forall_cons_iff in within as [? within];
    unfold z1, z2, z3, z4, z5, z6 in * |-.

  Lemma size_le_slow : M <= 16 * u.
  Proof.
    use_forms. destruct (pinned D in_cone).
    pose (rate := factors [[0; 0]; [0; 0]; [1.4; 0.4]] [[0; 1.3; 5]; [2.2; 3.9; 1]]).
    assert (ray : M <= \sum_(e in E3) (rate e * u + M / 1000)).
    { apply sum_le. intros e member.
      pose proof (rivals_small D in_cone e) as rival. apply abs_le_iff.
      each member; cbn [rate factors table nth];
        try specialize (rival ltac:(auto)); lra. }
    revert ray slow_le_size. generalize M. write_out. intros. lra.
  Qed.

  (** ** What the cone is for *)

  Theorem narrow_short e : In e E3 -> Rabs (D e) <= tiny.
  Proof. intros ?%entry_le_size. pose proof (short D in_cone). lra. Qed.

  Theorem narrow_entries e : In e E3 -> Rabs (D e) <= 16 * u.
  Proof. intros ?%entry_le_size. pose proof size_le_slow. lra. Qed.

  Theorem narrow_excess : 0 <= excess D.
  Proof.
    pose proof excess_expansion. pose proof size_le_slow.
    assert (0 <= squares) by (pose proof (Forall_inv squares_ge); nra).
    assert (0 <= M ^ 2 <= 256 * u ^ 2) by nra. clearbody squares. lra.
  Qed.

  Theorem narrow_slope e : In e (slow :: rivals) ->
    (schur e - 1 / 20) * u <= slope D e <= (schur e + 1 / 20) * u.
  Proof.
    intros member.
    assert (close : Rabs (slope D e - linear e) <= M / 10 ^ 15).
    { apply remainders. each member; auto. }
    apply abs_le_iff in close. pose proof size_le_slow.
    use_forms. destruct (pinned D in_cone) as [pin0 pin1].
    revert close. generalize (slope D e). set (m := M) in *. clearbody m.
    each member; write_out; rewrite pin0, pin1; intros; lra.
  Qed.

  (** Where the gradient on the support is negligible, so are the squares. *)
  Theorem narrow_flat :
    (forall e, In e support -> Rabs (slope D e) <= u / 10 ^ 10) ->
    excess D <= lining * u ^ 2.
  Proof.
    intros flat. pose proof size_le_slow.
    assert (level : Forall (fun e => - (u / 10 ^ 9) <= linear e <= u / 10 ^ 9) support).
    { apply Forall_forall. intros e member.
      pose proof (proj2 remainders e (support_entry e member)) as ?%abs_le_iff.
      apply flat, abs_le_iff in member. lra. }
    assert (within : Forall (fun z => z ^ 2 <= (u / 10 ^ 7) ^ 2) forms).
    { apply (Forall_impl _ (P := fun z => - (u / 10 ^ 7) <= z <= u / 10 ^ 7));
        [intros; nra|].
      destruct (pinned D in_cone) as [pin0 pin1].
      repeat apply Forall_cons_iff in level as [? level].
      cbv -[Rplus Rminus Rmult Rdiv Rinv Ropp IZR pow Rle Rlt size] in * |-.
      rewrite pin0, pin1 in *.
      repeat apply Forall_cons; auto; write_out; lra. }
    repeat apply Forall_cons_iff in within as [? within].
    pose proof excess_expansion. assert (0 <= M ^ 2 <= 256 * u ^ 2) by nra.
    unfold squares in *. clearbody z1 z2 z3 z4 z5 z6. lra.
  Qed.
End Narrow.
