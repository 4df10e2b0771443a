(** * What a grid shows

    - [lindelof], [negligible_locally]: to be negligible is a local property,
      since countably many cells of any small diameter cover the simplex.
    - [negligible_graph]: a Lipschitz graph is negligible.
    - [negligible_boundary]: so is the boundary of the simplex. *)

From NMF Require Export Null.Covers.

Lemma interval_cell M low h t : low <= t < low + INR M * h ->
  exists k, (k < M)%nat /\ low + INR k * h <= t <= low + INR k * h + h.
Proof.
  induction M as [|M IH]; [simpl; lra|]. rewrite S_INR. intros range.
  destruct (Rlt_le_dec t (low + INR M * h)).
  - destruct IH as (k & ? & ?); [lra|]. exists k. auto.
  - exists M. split; [lia | lra].
Qed.

(** [M ^ length l] cells of side [h] cover a cube of side [M * h]. *)
Lemma grid {I} (l : list I) M low h : exists cell : nat -> (I -> R) -> Prop,
  (forall c u v, cell c u -> cell c v -> distance l u v <= INR (length l) * h) /\
  (forall u, (forall e, In e l -> low <= u e < low + INR M * h) ->
    exists c, (c < M ^ length l)%nat /\ cell c u).
Proof.
  induction l as [|e l (cell & narrow & covered)].
  - exists (fun _ _ => True). split; [cbn; intros; lra|]. exists O. auto.
  - exists (fun c u => cell (c / M)%nat u /\
      low + INR (c mod M) * h <= u e <= low + INR (c mod M) * h + h).
    split.
    + intros c u v [rest ?] [rest' ?]. specialize (narrow _ _ _ rest rest').
      change (Rabs (u e - v e) + distance l u v <= INR (S (length l)) * h).
      rewrite S_INR. abs_lra.
    + intros u inside.
      destruct (covered u) as (c & ? & ?); [auto with datatypes|].
      destruct (interval_cell M low h (u e)) as (k & ? & ?);
        [auto with datatypes|].
      exists (M * c + k)%nat. split; [simpl; nia|].
      now rewrite <- (Nat.div_unique _ M c k), <- (Nat.mod_unique _ M c k).
Qed.

Section Grid.
  Context {I : Type} (E : list I).
  Implicit Types (S : (I -> R) -> Prop) (v x y : I -> R).

  Lemma simplex_cells rho : 0 < rho -> exists cell : nat -> (I -> R) -> Prop,
    (forall c x y, cell c x -> cell c y -> distance E x y < rho) /\
    (forall x, simplex E x -> exists c, cell c x).
  Proof.
    intros (h & [positive _] & fine)%(small_factor (INR (length E))).
    destruct (archimedes h 1 positive) as [M wide].
    destruct (grid E M 0 h) as (cell & narrow & covered).
    exists cell. split.
    - intros c x y here here'. specialize (narrow c x y here here'). lra.
    - intros x inside. destruct (covered x) as (c & _ & ?); [|eauto].
      intros e member. pose proof (simplex_bounds E x e inside member). lra.
  Qed.

  Hypothesis dimension : (2 <= length E)%nat.

  (** [leads x p] ties a start [x] to a point [p], such as its limit. Sort the
      points by their radius and their cell: one point serves for each class. *)
  Theorem lindelof S (leads : (I -> R) -> (I -> R) -> Prop) :
    (forall p, simplex E p -> S p -> exists rho, 0 < rho /\
      negligible E (fun x => exists q, leads x q /\ distance E q p < rho)) ->
    negligible E (fun x => exists p, simplex E p /\ S p /\ leads x p).
  Proof.
    intros local.
    set (few p rho :=
      negligible E (fun x => exists q, leads x q /\ distance E q p < rho)).
    set (class n (cell : (I -> R) -> Prop) x :=
      exists p, cell p /\ leads x p /\ few p ((/ 2) ^ n)).
    apply negligible_subset with (fun x => exists n, class n (simplex E) x).
    - apply negligible_union. intros n.
      destruct (simplex_cells ((/ 2) ^ n)) as (cell & narrow & covered);
        [apply pow_lt; lra|].
      apply negligible_subset with (fun x => exists c, class n (cell c) x).
      + apply negligible_union. intros c. apply negligible_inhabited; [easy|].
        intros _ _ (p & here & _ & small). apply (negligible_subset _ _ _ small).
        intros x _ (q & ? & ? & _). eauto.
      + intros x _ (p & [c ?]%covered & ?). now exists c, p.
    - intros x _ (p & inside & member & ?).
      destruct (local p inside member) as (rho & radius & small).
      destruct (pow_lt_1_zero (/ 2) ltac:(abs_lra) rho radius) as [n fine].
      specialize (fine n (le_n n)). exists n, p. repeat (split; [easy|]).
      apply (negligible_subset _ _ _ small).
      intros y _ (q & ? & ?). exists q. split; [easy | abs_lra].
  Qed.

  Corollary negligible_locally S :
    (forall p, simplex E p -> S p -> exists rho, 0 < rho /\
      negligible E (fun x => S x /\ distance E x p < rho)) -> negligible E S.
  Proof.
    intros local. eapply negligible_subset.
    - apply (lindelof S (fun x q => S x /\ x = q)). intros p inside member.
      destruct (local p inside member) as (rho & ? & small).
      exists rho. split; [easy|]. apply (negligible_subset _ _ _ small).
      now intros x _ (? & [? <-] & ?).
    - intros x ? ?. now exists x.
  Qed.

  (** A set is negligible if a bounded map [pi] embeds it in the coordinates
      [l], one fewer than the dimension of the simplex. *)
  Lemma negligible_embedded S (l : list I) (pi : (I -> R) -> I -> R) B L :
    length (tl E) = (1 + length l)%nat -> 0 <= B -> 0 <= L ->
    (forall x e, simplex E x -> In e l -> Rabs (pi x e) <= B) ->
    (forall x y, simplex E x -> simplex E y -> S x -> S y ->
      distance E x y <= L * distance l (pi x) (pi y)) ->
    negligible E S.
  Proof.
    intros fewer ? ? bounded embeds total positive.
    set (width := L * INR (length l) * (2 * B + 1)).
    assert (0 <= width).
    { pose proof (pos_INR (length l)). apply Rmult_le_pos; nra. }
    destruct (archimedes total (width ^ length (tl E)) positive) as [M many].
    assert (0 < INR M).
    { assert (0 <= width ^ length (tl E)) by now apply pow_le. nra. }
    destruct (grid l M (- B) ((2 * B + 1) / INR M)) as (cell & narrow & covered).
    apply (finite_cover E dimension S total (M ^ length l) (width / INR M)
      (fun c x => simplex E x /\ S x /\ cell c (pi x))).
    - apply Rmult_le_pos; auto with real.
    - replace width with (INR M * (width / INR M)) in many at 1 by (field; lra).
      rewrite Rpow_mult_distr in many. rewrite fewer in many at 1.
      rewrite pow_INR. simpl in many. nra.
    - intros c x y (? & ? & here) (? & ? & here').
      eapply Rle_trans; [now apply embeds|].
      specialize (narrow _ _ _ here here'). unfold width, Rdiv in *. nra.
    - intros x inside member. destruct (covered (pi x)) as (c & ? & ?); [|eauto].
      intros e range. specialize (bounded x e inside range).
      replace (INR M * _) with (2 * B + 1) by (field; lra). abs_lra.
  Qed.

  Lemma two_coordinates a : In a E -> exists b l,
    length (tl E) = (1 + length l)%nat /\ incl (b :: l) E /\
    forall u, sum E u = u a + u b + sum l u.
  Proof.
    intros (front & back & parts)%in_split.
    assert (count : length E = (1 + length (front ++ back))%nat).
    { rewrite parts, !length_app. simpl. lia. }
    destruct (front ++ back) as [|b l] eqn:rest; [simpl in count; lia|].
    exists b, l. repeat split.
    - destruct E; simpl in *; lia.
    - rewrite <- rest, parts. auto with datatypes.
    - intros u. pose proof (sum_app front back u) as both. rewrite rest in both.
      rewrite parts, sum_app. simpl in *. lra.
  Qed.

  (** The chords of [S] keep an angle to [v]. Project along [v] until entry [a]
      is 0. The sum determines a second entry [b], and the rest embed [S]. *)
  Theorem negligible_graph S v slope :
    sum E v = 0 -> ~ (forall e, In e E -> v e = 0) ->
    (forall x y s, simplex E x -> simplex E y -> S x -> S y ->
      Rabs s <= slope * distance E (scale s v) (diff x y)) ->
    negligible E S.
  Proof.
    intros tangent nonzero angle.
    assert (exists a, In a E /\ v a <> 0) as (a & member & moves).
    { apply NNPP. contradict nonzero. intros e ?. apply NNPP. eauto. }
    destruct (two_coordinates a member) as (b & l & fewer & within & parts).
    set (pi x e := x e + x a * (- / v a * v e)).
    pose proof (norm1_nonneg E v).
    pose proof (Rabs_pos slope). pose proof (Rabs_pos (- / v a)).
    apply (negligible_embedded S l pi (1 + 1 * (Rabs (- / v a) * norm1 E v))
      (2 * (1 + Rabs slope * norm1 E v))); [easy | nra | nra | |].
    - intros x e inside range. assert (listed : In e E) by auto with datatypes.
      pose proof (simplex_bounds E x e inside listed).
      pose proof (simplex_bounds E x a inside member).
      apply abs_plus_le; [abs_lra|]. apply abs_mult_le; [abs_lra|].
      apply abs_mult_le; [lra | now apply entry_le_norm1].
    - intros x y inside inside' here here'.
      set (s := diff x y a / v a). set (w := diff (pi x) (pi y)).
      assert (shear : forall e, w e = diff x y e - s * v e).
      { intros e. unfold w, s, pi, diff. now field. }
      assert (dropped : norm1 E w <= 2 * norm1 l w).
      { assert (w a = 0) by (rewrite shear; unfold s; now field).
        assert (total : sum E w = 0).
        { rewrite (sum_ext _ _ _ (fun e _ => shear e)).
          rewrite <- sum_minus, <- sum_mult_l, simplex_diff, tangent by easy.
          ring. }
        unfold norm1. rewrite parts in total |- *.
        pose proof (sum_abs l w). abs_lra. }
      assert (along : Rabs s <= Rabs slope * norm1 E w).
      { specialize (angle x y s inside inside' here here').
        replace (distance _ _ _) with (norm1 E w) in angle.
        - pose proof (Rle_abs slope). pose proof (norm1_nonneg E w). nra.
        - apply sum_ext. intros e _. rewrite shear. apply Rabs_minus_sym. }
      assert (distance E x y <= norm1 E w + Rabs s * norm1 E v).
      { rewrite <- norm1_scale. apply norm1_triangle. intros e _.
        rewrite shear. unfold scale. ring. }
      change (distance l (pi x) (pi y)) with (norm1 l w).
      assert (0 <= Rabs slope * norm1 E v) by nra. nra.
  Qed.

  Hypothesis distinct : NoDup E.

  Lemma negligible_face a : In a E -> negligible E (fun x => x a = 0).
  Proof.
    intros member.
    set (v e := INR (length E) * unit_vector a e - 1).
    assert (at_a : v a = INR (length E) - 1).
    { unfold v, unit_vector. destruct decide; [ring | easy]. }
    pose proof (le_INR _ _ dimension) as two. simpl in two.
    apply (negligible_graph _ v 1).
    - unfold v. rewrite <- sum_minus, sum_const.
      rewrite (sum_unit_vector E (fun _ => INR (length E))) by easy. ring.
    - intros zero. specialize (zero a member). lra.
    - intros x y s _ _ zero zero'.
      pose proof (entry_le_distance E (scale s v) (diff x y) a member) as bound.
      replace (scale s v a - diff x y a) with (s * v a) in bound
        by (unfold scale, diff; lra).
      rewrite Rabs_mult, (Rabs_pos_eq (v a)) in bound by lra.
      pose proof (Rabs_pos s). nra.
  Qed.

  Theorem negligible_boundary : negligible E (fun x => ~ all_positive E x).
  Proof.
    apply negligible_subset
      with (fun x => exists k a, nth_error E k = Some a /\ x a = 0).
    - apply negligible_union. intros k.
      apply negligible_inhabited; [easy|]. intros _ _ (a & found & _).
      apply (negligible_subset _ _ _ (negligible_face a (nth_error_In _ _ found))).
      intros x _ (a' & ? & ?). congruence.
    - intros x [nonneg _] boundary. apply NNPP. intros none.
      apply boundary. intros a member.
      destruct (nonneg a member); [easy|].
      destruct (In_nth_error _ _ member). exfalso. eauto.
  Qed.
End Grid.
