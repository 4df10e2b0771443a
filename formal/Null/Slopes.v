(** * Strict derivatives on the simplex

    [slope E p a a']: for [x] and [y] in the simplex and near [p], [a x - a y] is
    [a' (x - y)] up to o(|x - y|). Both points move, since we compare two orbits.
    The rules for sums, products and quotients follow. *)

From NMF Require Export Null.Norms.

Section Slopes.
  Context {I : Type} (E : list I) (p : I -> R).
  Local Notation vector := (I -> R).
  Local Notation distance := (distance E).
  Implicit Types (P Q : vector -> vector -> Prop) (r k : vector -> vector -> R).
  Implicit Types (a b : vector -> R).

  (** [P x y] holds when both points are near enough to [p]. *)
  Definition nearby P := exists rho, 0 < rho /\ forall x y,
    simplex E x -> simplex E y -> distance x p < rho -> distance y p < rho ->
    P x y.

  (** o(1), O(|x - y|) and o(|x - y|). *)
  Definition vanishing r :=
    forall sigma, 0 < sigma -> nearby (fun x y => Rabs (r x y) <= sigma).
  Definition big r :=
    exists K, nearby (fun x y => Rabs (r x y) <= K * distance x y).
  Definition little r := forall sigma, 0 < sigma ->
    nearby (fun x y => Rabs (r x y) <= sigma * distance x y).

  Definition slope a a' :=
    big (fun x y => a x - a y) /\ little (fun x y => a x - a y - a' (diff x y)).

  Lemma nearby_always P :
    (forall x y, simplex E x -> simplex E y -> P x y) -> nearby P.
  Proof. exists 1. auto with real. Qed.

  Lemma nearby_both P P' Q : nearby P -> nearby P' ->
    (forall x y, simplex E x -> simplex E y -> P x y -> P' x y -> Q x y) ->
    nearby Q.
  Proof.
    intros (rho & ? & first) (rho' & ? & second) both.
    exists (Rmin rho rho'). split; [now apply Rmin_pos|].
    intros x y ? ? [? ?]%Rmin_Rgt [? ?]%Rmin_Rgt. auto.
  Qed.

  Lemma nearby_weaken P Q : nearby P ->
    (forall x y, simplex E x -> simplex E y -> P x y -> Q x y) -> nearby Q.
  Proof. intros holds weaker. apply (nearby_both P P); auto. Qed.

  (** ** Orders of size *)

  Lemma little_ext r r' : little r ->
    (forall x y, simplex E x -> simplex E y -> r' x y = r x y) -> little r'.
  Proof.
    intros small equal sigma positive.
    apply (nearby_weaken _ _ (small sigma positive)). intros. now rewrite equal.
  Qed.

  Lemma little_zero : little (fun _ _ => 0).
  Proof.
    intros sigma ?. apply nearby_always. intros x y _ _.
    rewrite Rabs_R0. pose proof (distance_nonneg E x y). nra.
  Qed.

  Lemma little_plus r r' :
    little r -> little r' -> little (fun x y => r x y + r' x y).
  Proof.
    intros small small' sigma positive. assert (half : 0 < sigma / 2) by lra.
    apply (nearby_both _ _ _ (small _ half) (small' _ half)).
    intros x y _ _ ? ?. pose proof (Rabs_triang (r x y) (r' x y)). lra.
  Qed.

  Lemma little_sum {J} (l : list J) (r : J -> vector -> vector -> R) :
    (forall j, In j l -> little (r j)) ->
    little (fun x y => \sum_(j in l) r j x y).
  Proof.
    induction l; intros each; simpl; [apply little_zero|].
    apply little_plus; auto with datatypes.
  Qed.

  Lemma little_abs r : little r -> little (fun x y => Rabs (r x y)).
  Proof.
    intros small sigma positive.
    apply (nearby_weaken _ _ (small sigma positive)). intros.
    now rewrite Rabs_Rabsolu.
  Qed.

  Lemma bounded_times_little k K r :
    nearby (fun x y => Rabs (k x y) <= K) -> little r ->
    little (fun x y => k x y * r x y).
  Proof.
    intros bounded small sigma (h & [positive _] & ?)%(small_factor K).
    apply (nearby_both _ _ _ bounded (small h positive)).
    intros x y _ _ first second. pose proof (abs_mult_le _ _ _ _ first second).
    pose proof (distance_nonneg E x y). nra.
  Qed.

  Lemma little_scale c r : little r -> little (fun x y => c * r x y).
  Proof.
    apply (bounded_times_little (fun _ _ => c) (Rabs c)), nearby_always.
    intros. lra.
  Qed.

  Lemma vanishing_times_big k r :
    vanishing k -> big r -> little (fun x y => k x y * r x y).
  Proof.
    intros small [K bounded] sigma (h & [positive _] & ?)%(small_factor K).
    apply (nearby_both _ _ _ (small h positive) bounded).
    intros x y _ _ first second. pose proof (abs_mult_le _ _ _ _ first second).
    pose proof (distance_nonneg E x y). nra.
  Qed.

  (** A combination of two O's with bounded weights is an O. *)
  Lemma big_combination k k' K K' r r' total :
    nearby (fun x y => Rabs (k x y) <= K /\ Rabs (k' x y) <= K') ->
    big r -> big r' ->
    (forall x y, simplex E x -> simplex E y ->
      total x y = k x y * r x y + k' x y * r' x y) -> big total.
  Proof.
    intros weights [L first] [L' second] equal. exists (K * L + K' * L').
    eapply (nearby_both _ _ _ weights).
    { apply (nearby_both _ _ _ first second). intros x y _ _. apply conj. }
    intros x y ? ? [? ?] [? ?]. rewrite equal by easy.
    eapply Rle_trans; [apply abs_plus_le; apply abs_mult_le; eassumption | lra].
  Qed.

  (** The entries of a map, taken together. *)
  Lemma slopes_together (T T' : vector -> vector) :
    (forall e, In e E -> slope (fun x => T x e) (fun z => T' z e)) ->
    forall sigma, 0 < sigma -> nearby (fun x y =>
      distance (T' (diff x y)) (diff (T x) (T y)) <= sigma * distance x y).
  Proof.
    intros each sigma positive. eapply nearby_weaken.
    - eapply (little_sum E); [|exact positive].
      intros e member. apply little_abs, (each e member).
    - cbv beta. intros x y _ _ small. rewrite distance_sym.
      eapply Rle_trans; [apply Rle_abs | exact small].
  Qed.

  (** ** The rules *)

  Hypothesis inside : simplex E p.

  Lemma slope_continuous a a' : slope a a' ->
    vanishing (fun x _ => a x - a p) /\ vanishing (fun _ y => a y - a p).
  Proof.
    intros [(K & rho & radius & bounded) _].
    enough (close : forall sigma, 0 < sigma -> exists h, 0 < h /\ forall x,
      simplex E x -> distance x p < h -> Rabs (a x - a p) <= sigma).
    { split; intros sigma (h & ? & ?)%close; exists h; auto. }
    intros sigma (h & [? _] & ?)%(small_factor (Rabs K)).
    exists (Rmin rho h). split; [now apply Rmin_pos|].
    intros x ? [? ?]%Rmin_Rgt.
    eapply Rle_trans; [apply bounded; now rewrite ?distance_self|].
    pose proof (distance_nonneg E x p).
    pose proof (Rle_abs K). pose proof (Rabs_pos K). nra.
  Qed.

  Lemma slope_ext a a' b b' : slope a a' ->
    (forall x, simplex E x -> b x = a x) ->
    (forall z, sum E z = 0 -> b' z = a' z) -> slope b b'.
  Proof.
    intros [[K bounded] small] equal equal'. split.
    - exists K. apply (nearby_weaken _ _ bounded). intros. now rewrite !equal.
    - apply (little_ext _ _ small). intros.
      rewrite !equal, equal'; auto using simplex_diff.
  Qed.

  Lemma slope_const c : slope (fun _ => c) (fun _ => 0).
  Proof.
    split.
    - exists 0. apply nearby_always. intros. abs_lra.
    - apply (little_ext _ _ little_zero). intros. ring.
  Qed.

  Lemma slope_entry e : In e E -> slope (fun x => x e) (fun z => z e).
  Proof.
    split.
    - exists 1. apply nearby_always. intros.
      rewrite Rmult_1_l. now apply entry_le_distance.
    - apply (little_ext _ _ little_zero). intros. unfold diff. ring.
  Qed.

  Lemma slope_plus a a' b b' : slope a a' -> slope b b' ->
    slope (fun x => a x + b x) (fun z => a' z + b' z).
  Proof.
    intros [big_a little_a] [big_b little_b]. split.
    - eapply (big_combination (fun _ _ => 1) (fun _ _ => 1) 1 1);
        [|exact big_a|exact big_b|intros; cbv beta; ring].
      apply nearby_always. intros. abs_lra.
    - apply (little_ext _ _ (little_plus _ _ little_a little_b)). intros. ring.
  Qed.

  Lemma slope_mult a a' b b' : slope a a' -> slope b b' ->
    slope (fun x => a x * b x) (fun z => a p * b' z + b p * a' z).
  Proof.
    intros slope_a slope_b.
    destruct (slope_continuous _ _ slope_a) as [at_x _].
    destruct (slope_continuous _ _ slope_b) as [_ at_y].
    destruct slope_a as [big_a little_a], slope_b as [big_b little_b]. split.
    - eapply (big_combination (fun x _ => a x) (fun _ y => b y)
        (Rabs (a p) + 1) (Rabs (b p) + 1));
        [|exact big_b|exact big_a|intros; cbv beta; ring].
      apply (nearby_both _ _ _ (at_x 1 Rlt_0_1) (at_y 1 Rlt_0_1)).
      intros. abs_lra.
    - eapply little_ext.
      + apply little_plus; apply little_plus.
        * apply (little_scale (a p) _ little_b).
        * apply (little_scale (b p) _ little_a).
        * apply (vanishing_times_big _ _ at_x big_b).
        * apply (vanishing_times_big _ _ at_y big_a).
      + intros. cbv beta. ring.
  Qed.

  Lemma slope_sum {J} (l : list J) (a a' : J -> vector -> R) :
    (forall j, In j l -> slope (a j) (a' j)) ->
    slope (fun x => \sum_(j in l) a j x) (fun z => \sum_(j in l) a' j z).
  Proof.
    induction l; intros each; simpl; [apply slope_const|].
    apply slope_plus; auto with datatypes.
  Qed.

  Lemma slope_inverse a a' least : 0 < least ->
    (forall x, simplex E x -> least <= a x) -> slope a a' ->
    slope (fun x => / a x) (fun z => - a' z / a p ^ 2).
  Proof.
    intros positive above slope_a.
    destruct (slope_continuous _ _ slope_a) as [at_x at_y].
    destruct slope_a as [big_a little_a].
    assert (nonzero : forall x, simplex E x -> a x <> 0) by (intros x ?%above; lra).
    assert (bounded : forall x, simplex E x -> Rabs (/ a x) <= / least).
    { intros x ?%above. rewrite Rabs_inv, Rabs_pos_eq by lra.
      now apply Rinv_le_contravar. }
    split.
    - eapply (big_combination (fun x y => - (/ a x * / a y)) (fun _ _ => 0)
        (/ least * / least) 0); [|exact big_a|exact big_a|].
      + apply nearby_always. intros. rewrite Rabs_Ropp, Rabs_R0.
        auto using abs_mult_le with real.
      + intros. cbv beta. field. auto.
    - eapply little_ext.
      + apply little_plus; [|apply little_plus].
        * apply (little_scale (- / a p ^ 2) _ little_a).
        * apply (little_scale (/ a p ^ 2)).
          apply (bounded_times_little (fun x _ => / a x) (/ least));
            [auto using nearby_always | apply (vanishing_times_big _ _ at_x big_a)].
        * apply (little_scale (/ a p)).
          apply (bounded_times_little (fun x y => / a x * / a y)
            (/ least * / least));
            [auto using nearby_always, abs_mult_le
            |apply (vanishing_times_big _ _ at_y big_a)].
      + intros. cbv beta. field. auto.
  Qed.
End Slopes.

(** A polynomial's gradient is a strict derivative. *)
Lemma polynomial_slope {I} (E : list I) p q g : NoDup E -> simplex E p ->
  polynomial E q -> has_gradient E q p g -> slope E p q (dot E g).
Proof.
  intros distinct inside poly gradient.
  enough (exists g', has_gradient E q p g' /\ slope E p q (dot E g'))
    as (g' & gradient' & strict).
  { apply (slope_ext _ _ _ _ _ _ strict); [easy|]. intros z _.
    apply sum_ext. intros e member. f_equal. now apply (gradient_unique E q p). }
  clear g gradient. unfold dot.
  induction poly as [c|e member|a b _ (g & ? & ?) _ (g' & ? & ?)
                               |a b _ (g & ? & ?) _ (g' & ? & ?)];
    eexists; split.
  - apply gradient_const.
  - apply (slope_ext _ _ _ _ _ _ (slope_const E p c)); [easy|]. intros. sums.
  - now apply gradient_coord.
  - apply (slope_ext _ _ _ _ _ _ (slope_entry E p e member)); [easy|]. intros z _.
    rewrite <- (sum_unit_vector E z e) by easy. sums.
  - apply gradient_plus; eassumption.
  - eapply slope_ext; [eapply (slope_plus E p a _ b); eassumption | easy |].
    intros. cbv beta. sums.
  - apply gradient_mult; eassumption.
  - eapply slope_ext; [eapply (slope_mult E p inside a _ b); eassumption | easy |].
    intros. cbv beta. sums.
Qed.
