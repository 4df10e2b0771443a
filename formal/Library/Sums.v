(** * Finite sums

    The algebra and the order of [sum], and the tactic [sums], which proves an
    equation between sums by gathering each side into one and going under it. *)

(* From Rocq 9 the reals no longer bring all of [Arith] and [ZArith] with them. *)
From Coq Require Export Arith ZArith Lra Lia Psatz FunctionalExtensionality.
From NMF Require Export Definitions.

(** Coq 8.20 gave these three their present names, and deprecated those of 8.16. *)
Lemma length_seq n start : length (seq start n) = n.
Proof. revert start. induction n; simpl; auto. Qed.

Lemma length_map {I J} (h : I -> J) E : length (map h E) = length E.
Proof. induction E; simpl; auto. Qed.

Lemma length_app {I} (E E' : list I) : length (E ++ E') = (length E + length E')%nat.
Proof. induction E; simpl; auto. Qed.

Section Sums.
  Context {I : Type}.
  Implicit Types (E : list I) (a b w : I -> R).

  Lemma sum_ext E a b : (forall e, In e E -> a e = b e) -> sum E a = sum E b.
  Proof.
    induction E as [|e E IH]; intros equal; simpl; [reflexivity|].
    rewrite equal, IH; auto with datatypes.
  Qed.

  Lemma sum_const E c : \sum_(_ in E) c = INR (length E) * c.
  Proof.
    induction E as [|e E IH]; [simpl; ring|].
    cbn [sum length]. rewrite IH, S_INR. ring.
  Qed.

  Lemma sum_zero E a : (forall e, In e E -> a e = 0) -> sum E a = 0.
  Proof. intros zero. rewrite (sum_ext _ _ _ zero), sum_const. ring. Qed.

  Lemma sum_app E E' a : sum (E ++ E') a = sum E a + sum E' a.
  Proof. induction E; simpl; lra. Qed.

  (** Each of these gathers from left to right. *)
  Lemma sum_plus E a b : sum E a + sum E b = \sum_(e in E) (a e + b e).
  Proof. induction E; simpl; lra. Qed.

  Lemma sum_minus E a b : sum E a - sum E b = \sum_(e in E) (a e - b e).
  Proof. induction E; simpl; lra. Qed.

  Lemma sum_opp E a : - sum E a = \sum_(e in E) - a e.
  Proof. induction E; simpl; lra. Qed.

  Lemma sum_mult_l E c a : c * sum E a = \sum_(e in E) c * a e.
  Proof. induction E; simpl; lra. Qed.

  Lemma sum_mult_r E c a : sum E a * c = \sum_(e in E) a e * c.
  Proof. induction E; simpl; lra. Qed.

  Lemma sum_div E c a : sum E a / c = \sum_(e in E) a e / c.
  Proof. apply sum_mult_r. Qed.

  (** ** Order *)

  Lemma sum_le E a b : (forall e, In e E -> a e <= b e) -> sum E a <= sum E b.
  Proof.
    induction E as [|e E IH]; intros le; simpl; [lra|].
    apply Rplus_le_compat; auto with datatypes.
  Qed.

  Lemma sum_nonneg E a : (forall e, In e E -> 0 <= a e) -> 0 <= sum E a.
  Proof. intros nonneg. apply sum_le in nonneg. rewrite sum_const in *. lra. Qed.

  Lemma term_le_sum E a e :
    (forall e, In e E -> 0 <= a e) -> In e E -> a e <= sum E a.
  Proof.
    intros nonneg member. destruct (in_split _ _ member) as (front & back & ->).
    rewrite sum_app. simpl.
    assert (0 <= sum front a) by (apply sum_nonneg; auto with datatypes).
    assert (0 <= sum back a) by (apply sum_nonneg; auto with datatypes).
    lra.
  Qed.

  Lemma sum_zero_terms E a e :
    (forall e, In e E -> 0 <= a e) -> sum E a = 0 -> In e E -> a e = 0.
  Proof.
    intros nonneg zero member.
    pose proof (term_le_sum E a e nonneg member). specialize (nonneg e member).
    lra.
  Qed.

  Lemma sum_abs E a : Rabs (sum E a) <= \sum_(e in E) Rabs (a e).
  Proof.
    induction E as [|e E IH]; simpl; [rewrite Rabs_R0; lra|].
    pose proof (Rabs_triang (a e) (sum E a)). lra.
  Qed.

  Lemma sum_abs_le E a b :
    (forall e, In e E -> Rabs (a e) <= b e) -> Rabs (sum E a) <= sum E b.
  Proof. intros le. eapply Rle_trans; [apply sum_abs | now apply sum_le]. Qed.

  (** Some term is at least the average. *)
  Lemma largest_term E a :
    E <> [] -> exists e, In e E /\ sum E a <= INR (length E) * a e.
  Proof.
    intros inhabited.
    enough (exists e, In e E /\ forall e', In e' E -> a e' <= a e)
      as (e & member & top).
    { exists e. rewrite <- sum_const. auto using sum_le. }
    induction E as [|e [|e' E] IH]; [easy| |].
    - exists e. split; [now left|]. intros ? [<-|[]]. lra.
    - destruct IH as (best & member & top); [easy|].
      destruct (Rle_dec (a e) (a best)).
      + exists best. split; [now right|]. intros ? [<-|?]; auto.
      + exists e. split; [now left|].
        intros ? [<-|later]; [|apply top in later]; lra.
  Qed.

  (** A sum with one term. *)
  Lemma sum_single E a e : NoDup E -> In e E ->
    (forall e', In e' E -> e' <> e -> a e' = 0) -> sum E a = a e.
  Proof.
    intros distinct member others.
    destruct (in_split _ _ member) as (front & back & ->).
    apply NoDup_remove_2 in distinct. rewrite sum_app. simpl.
    rewrite !sum_zero; [ring| |]; intros e' ?; apply others;
      auto with datatypes; intros ->; auto with datatypes.
  Qed.
End Sums.

Lemma sum_swap {I J} (E : list I) (E' : list J) (a : I -> J -> R) :
  \sum_(e in E) \sum_(e' in E') a e e' = \sum_(e' in E') \sum_(e in E) a e e'.
Proof.
  induction E as [|e E IH]; simpl.
  - symmetry. now apply sum_zero.
  - now rewrite IH, sum_plus.
Qed.

Lemma sum_map {I J} (h : I -> J) E a : sum (map h E) a = \sum_(e in E) a (h e).
Proof. induction E; simpl; lra. Qed.

Lemma sum_flat_map {I J} (h : I -> list J) E a :
  sum (flat_map h E) a = \sum_(e in E) sum (h e) a.
Proof. induction E; simpl; rewrite ?sum_app; lra. Qed.

(** ** Sums over [i < n] *)

Lemma in_range i n : In i (seq 0 n) <-> (i < n)%nat.
Proof. rewrite in_seq. lia. Qed.

Lemma sum_S n a : \sum_(i < S n) a i = \sum_(i < n) a i + a n.
Proof. rewrite seq_S, sum_app. simpl. ring. Qed.

Lemma delta_same i : delta i i = 1.
Proof. unfold delta. now rewrite Nat.eqb_refl. Qed.

Lemma delta_other i j : i <> j -> delta i j = 0.
Proof. unfold delta. now intros ->%Nat.eqb_neq. Qed.

Lemma delta_sym i j : delta i j = delta j i.
Proof. unfold delta. now rewrite Nat.eqb_sym. Qed.

Lemma delta_cases i j : i = j /\ delta i j = 1 \/ i <> j /\ delta i j = 0.
Proof. unfold delta. destruct (Nat.eqb_spec i j); auto. Qed.

Lemma sum_only n a k : (k < n)%nat ->
  (forall l, (l < n)%nat -> l <> k -> a l = 0) -> sum (seq 0 n) a = a k.
Proof.
  intros bound others. apply sum_single; [apply seq_NoDup | now apply in_range |].
  intros l ?%in_range. auto.
Qed.

Lemma sum_delta n k a : (k < n)%nat -> \sum_(l < n) delta k l * a l = a k.
Proof.
  intros bound. rewrite (sum_only n _ k bound), delta_same; [ring|].
  intros l _ other. rewrite delta_other by auto. ring.
Qed.

(** ** Tactics *)

(** Pull factors and summands into the sums, as far as they go. *)
Ltac gather :=
  repeat first
    [ rewrite sum_plus | rewrite sum_minus | rewrite sum_opp
    | rewrite sum_mult_l | rewrite sum_mult_r | rewrite sum_div ].

(** Introduce a summation index, with [i < n] or [In e E] as its range. *)
Ltac index :=
  let range := fresh "range" in
  intros ? range; try apply in_range in range; cbv beta.

(** Go under one sum, in [sum = sum], [sum = 0], [sum <= sum] or [0 <= sum]. *)
Ltac under :=
  lazymatch goal with
  | |- sum _ _ = sum _ _ => apply sum_ext
  | |- sum _ _ = 0 => apply sum_zero
  | |- sum _ _ <= sum _ _ => apply sum_le
  | |- 0 <= sum _ _ => apply sum_nonneg
  | |- Rabs (sum _ _) <= sum _ _ => apply sum_abs_le
  end; index.

(** Gather and go under until [ring] closes the goal, or no sum is left. Sums
    must come in the same order on both sides: [sum_swap] exchanges two. *)
Ltac sums := repeat first [ring | gather; under].

(** ** Cauchy–Schwarz *)

Lemma cauchy_schwarz_weighted {I} (E : list I) (w a b : I -> R) :
  (forall e, In e E -> 0 <= w e) ->
  (\sum_(e in E) w e * (a e * b e)) ^ 2
  <= (\sum_(e in E) w e * a e ^ 2) * (\sum_(e in E) w e * b e ^ 2).
Proof.
  intros weights.
  set (ab := \sum_(e in E) w e * (a e * b e)).
  set (aa := \sum_(e in E) w e * a e ^ 2).
  set (bb := \sum_(e in E) w e * b e ^ 2).
  assert (squares : forall u v, 0 <= u ^ 2 * aa - 2 * u * v * ab + v ^ 2 * bb).
  { intros u v. unfold aa, ab, bb. gather. under.
    pose proof (pow2_ge_0 (u * a e - v * b e)). specialize (weights e range).
    nra. }
  pose proof (squares 1 0). pose proof (squares 0 1).
  destruct (Req_dec aa 0) as [zero|?].
  - specialize (squares (bb + 1) ab). rewrite zero in *. nra.
  - specialize (squares ab aa). nra.
Qed.

Lemma cauchy_schwarz {I} (E : list I) (a b : I -> R) :
  (\sum_(e in E) a e * b e) ^ 2
  <= (\sum_(e in E) a e ^ 2) * (\sum_(e in E) b e ^ 2).
Proof.
  pose proof (cauchy_schwarz_weighted E (fun _ => 1) a b) as weighted.
  cbv beta in weighted. rewrite <- !sum_mult_l, !Rmult_1_l in weighted.
  apply weighted. intros. lra.
Qed.
