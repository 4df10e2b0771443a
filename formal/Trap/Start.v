(** * The cone is open, and reaches the saddle

    [ray t]       height t, with the six squares 0 and each rival at t^2
    [scaling t]   the second scaling that puts it on the simplex
    [start t]     the point on the simplex: in the cone for small t > 0 *)

From NMF Require Export Trap.Vicinity.

Definition ray t : point := fun e =>
  t * factors [[0; 0]; [0; 0]; [-65; 16]] [[0; -59; 236]; [-104; 184; 48]] e / 48
  + t ^ 2 * factors [[0; 1]; [1; 0]] [[1]] e.

Lemma ray_pinned t : ray t (W 0 0) = 0 /\ ray t (W 1 1) = 0.
Proof. split; write_out; field. Qed.

(** The smaller root of [a tau + b / tau = room]. *)
Definition smaller_root a b room := (room - sqrt (room ^ 2 - 4 * a * b)) / (2 * a).

Lemma smaller_root_solves a b room :
  0 < a -> 0 < room ^ 2 - 4 * a * b -> 0 < smaller_root a b room ->
  a * smaller_root a b room + b / smaller_root a b room = room.
Proof.
  intros ? square%Rlt_le%pow2_sqrt pos. set (tau := smaller_root a b room) in *.
  replace (sqrt _) with (room - 2 * a * tau) in square
    by (unfold tau, smaller_root; field; lra).
  replace b with ((room - a * tau) * tau) by nra. field. lra.
Qed.

Section Start.
  Variable K : R.
  Hypothesis K_large : 33 <= K.
  Let K_pos : 0 < K. Proof. lra. Qed.

  Let column k t := \sum_(i < 3) moved (ray t) (W i k).
  Let row k t := \sum_(j < 3) moved (ray t) (H k j).
  Let room t := K - 3 * column 0 t - row 0 t / 3.
  Let discriminant t := room t ^ 2 - 4 * column 1 t * row 1 t.

  Definition scaling t := smaller_root (column 1 t) (row 1 t) (room t).
  Definition start t := embed K (scaling t) (ray t).

  Local Notation tau := (scaling 0).
  Local Notation around_0 := (around R_dist 0).

  (** ** At t = 0 *)

  Local Lemma at_0 : column 1 0 = 2 /\ row 1 0 = 16 /\ room 0 = K - 28 / 3.
  Proof. repeat split; write_out; field. Qed.

  Let discriminant_pos : 0 < discriminant 0.
  Proof. unfold discriminant. destruct at_0 as (-> & -> & ->). nra. Qed.

  Theorem scaling_fits : fits K tau.
  Proof.
    assert (range : 0 < tau < 1).
    { pose proof (pow2_sqrt _ (Rlt_le _ _ discriminant_pos)) as square.
      pose proof (sqrt_pos (discriminant 0)).
      unfold scaling, smaller_root. fold (discriminant 0).
      set (root := sqrt _) in *. unfold discriminant in square. clearbody root.
      destruct at_0 as (a & b & c). rewrite a, ?b, c in *.
      assert (K - 28 / 3 - 4 < root < K - 28 / 3) by (split; nra). lra. }
    repeat split; try easy. destruct at_0 as (a & b & <-). rewrite <- b, <- a.
    apply smaller_root_solves; [lra | apply discriminant_pos | apply range].
  Qed.

  Let tau_pos : 0 < tau. Proof. apply scaling_fits. Qed.

  (** ** Continuity in t *)

  Let moved_continuous e : continuous R_dist 0 (fun t => moved (ray t) e).
  Proof. unfold moved, ray. continuity. Qed.

  Let discriminant_continuous : continuous R_dist 0 (fun t => discriminant t).
  Proof. unfold discriminant, room, column, row. continuity; lra. Qed.

  Let scaling_continuous : continuous R_dist 0 (fun t => scaling t).
  Proof.
    destruct at_0 as [two _]. unfold scaling, smaller_root.
    apply continuous_div; [apply continuous_minus | | lra].
    - unfold room, column, row. continuity.
    - apply (continuous_sqrt _ _ discriminant); auto using Rlt_le.
    - unfold column. continuity.
  Qed.

  Let stretch_continuous e : In e E3 ->
    continuous R_dist 0 (fun t => stretch K (scaling t) e).
  Proof. intros member. each member; cbn [stretch]; continuity; nra. Qed.

  (** ** For small t > 0 *)

  Local Lemma scaling_pos : around_0 (fun t => 0 < scaling t).
  Proof. apply around_lt; continuity. Qed.

  Lemma start_sum : around_0 (fun t => sum E3 (start t) = 1).
  Proof.
    assert (solvable : around_0 (fun t =>
      0 < column 1 t /\ 0 < discriminant t /\ 0 < scaling t)).
    { repeat apply around_and; try apply around_lt; continuity.
      - unfold column. continuity.
      - pose proof at_0. lra. }
    apply (around_weaken _ _ _ _ solvable). intros t (? & ? & ?).
    transitivity ((column 1 t * scaling t + row 1 t / scaling t + K - room t) / K).
    - unfold start, room, column, row, embed. generalize (moved (ray t)).
      set (tau := scaling t) in *. clearbody tau. intros. write_out. field. lra.
    - unfold scaling. rewrite smaller_root_solves by easy. field. lra.
  Qed.

  Lemma start_positive : around_0 (fun t => 0 < t -> all_positive E3 (start t)).
  Proof.
    assert (short : around_0 (fun t => t < 1 / 10))
      by (apply around_lt; continuity; lra).
    apply (around_weaken _ _ _ _ (around_and _ _ _ _ scaling_pos short)).
    intros t [? ?] ? e member. apply Rmult_lt_0_compat; [now apply stretch_pos|].
    each member; write_out; nra.
  Qed.

  Lemma start_rivals : around_0 (fun t => forall e, In e rivals ->
    0 < t -> start t e < aperture tau * start t slow).
  Proof.
    apply around_all. intros e member.
    apply (around_weaken _ _ (fun t =>
      stretch K (scaling t) e * t < aperture tau * stretch K (scaling t) slow)).
    - apply around_lt; continuity. rewrite Rmult_0_r.
      apply Rmult_lt_0_compat; [unfold aperture; nra | apply stretch_pos; auto].
    - intros t below ?. unfold start, embed.
      replace (moved (ray t) e) with (t ^ 2) by (each member; write_out; field).
      replace (moved (ray t) slow) with t by (write_out; field). nra.
  Qed.

  (** Along the ray, F - 57 = 55/48 t^2 + O(t^3). *)
  Lemma ray_low t : 0 < t < tiny -> excess (ray t) < wall * t ^ 2.
  Proof.
    intros ?.
    assert (powers : forall n, 0 < t ^ S n < tiny * t ^ n).
    { intros n. assert (0 < t ^ n) by now apply pow_lt. simpl pow at 1 2. nra. }
    pose proof (powers 2%nat). pose proof (powers 3%nat). pose proof (powers 4%nat).
    pose proof (powers 5%nat). pose proof (powers 6%nat). pose proof (powers 7%nat).
    write_out. lra.
  Qed.

  Lemma start_low : around_0 (fun t =>
    0 < t -> energy K (start t) < wall * height K (start t) ^ 2).
  Proof.
    assert (short : around_0 (fun t => t < tiny)) by (apply around_lt; continuity; lra).
    apply (around_weaken _ _ _ _ (around_and _ _ _ _ scaling_pos short)).
    intros t [? ?] ?. unfold start.
    rewrite embed_energy, embed_height by auto using ray_pinned.
    replace (ray t slow) with t by (write_out; field). now apply ray_low.
  Qed.

  Lemma cone_reaches P : around (distance E3) (base K tau) P ->
    exists x, cone K tau x /\ P x.
  Proof.
    intros close. apply (around_pull E3 R_dist 0 start) in close.
    - pose proof (around_and _ _ _ _ start_sum start_positive) as first.
      pose proof (around_and _ _ _ _ start_rivals start_low) as second.
      pose proof (around_and _ _ _ _ first second) as inside.
      destruct (some_positive _ (around_and _ _ _ _ close inside))
        as (t & pos & ? & [? positive] & ? & ?).
      exists (start t). repeat split; auto. intros e ?. now apply Rlt_le, positive.
    - intros. unfold start, embed. continuity.
    - intros e _. unfold start, base, embed, moved, ray. field.
  Qed.

  (** ** Strict inequalities define the cone *)

  Lemma cone_open x : cone K tau x ->
    around (distance E3) x (fun y => simplex E3 y -> cone K tau y).
  Proof.
    intros [_ positive below low]. apply (around_weaken _ _ (fun y =>
      (forall e, In e E3 -> 0 < y e) /\
      (forall e, In e rivals -> y e < aperture tau * y slow) /\
      energy K y < wall * height K y ^ 2)); [|now split].
    repeat apply around_and.
    - apply around_all. intros. apply around_lt; continuity.
    - apply around_all. intros. apply around_lt; continuity.
    - apply around_lt; continuity;
        apply continuous_poly; [apply energy_polynomial | apply height_polynomial].
  Qed.

  Theorem cone_is_open_set (S : point -> Prop) :
    around (distance E3) (base K tau) (fun x => cone K tau x -> S x) ->
    open_set_of_starts E3 S.
  Proof.
    intros (rho & ? & holds).
    destruct (cone_reaches (fun x => distance E3 x (base K tau) < rho))
      as (x & inside & close); [now exists rho|].
    assert (still : around (distance E3) x (fun y => distance E3 y (base K tau) < rho)).
    { apply around_lt; continuity.
      apply (continuous_distance E3 _ _ (fun y => y)), continuous_coord. }
    destruct (around_near _ _ _ (around_and _ _ _ _ still (cone_open x inside)))
      as (radius & ? & ball).
    exists x, radius. repeat split; try (easy || apply inside).
    intros y ? [? ?]%ball. auto.
  Qed.
End Start.
