(** * Limits

    Sequences of reals, and sequences of points of the simplex. *)

From Coq Require Export Classical.
From NMF Require Export Library.Sums.

Lemma abs_le_iff a b : Rabs a <= b <-> - b <= a <= b.
Proof. unfold Rabs. destruct (Rcase_abs a); lra. Qed.

Lemma abs_lt_iff a b : Rabs a < b <-> - b < a < b.
Proof. unfold Rabs. destruct (Rcase_abs a); lra. Qed.

Lemma abs_mult_le a b A B : Rabs a <= A -> Rabs b <= B -> Rabs (a * b) <= A * B.
Proof. intros. rewrite Rabs_mult. auto using Rmult_le_compat, Rabs_pos. Qed.

Lemma le_of_squares a b : 0 <= b -> a ^ 2 <= b ^ 2 -> a <= b.
Proof. nra. Qed.

(** ** Eventually *)

Definition eventually (P : nat -> Prop) := exists T, forall t, (T <= t)%nat -> P t.

Lemma eventually_and P Q :
  eventually P -> eventually Q -> eventually (fun t => P t /\ Q t).
Proof.
  intros [T late] [T' late']. exists (max T T').
  split; [apply late | apply late']; lia.
Qed.

Lemma eventually_all {I} (E : list I) (P : I -> nat -> Prop) :
  (forall e, In e E -> eventually (P e)) ->
  eventually (fun t => forall e, In e E -> P e t).
Proof.
  induction E as [|e E IH]; intros each; [now exists O|].
  destruct (eventually_and _ _ (each e (in_eq _ _))
              (IH (fun e' later => each e' (in_cons _ _ _ later)))) as [T late].
  exists T. intros t [? ?]%late e' [<-|?]; auto.
Qed.

(** ** Sequences of reals *)

Lemma cv_const c : Un_cv (fun _ => c) c.
Proof. intros rho ?. exists O. intros. now rewrite R_dist_eq. Qed.

Lemma cv_sum {I} (E : list I) (a : nat -> I -> R) l :
  (forall e, In e E -> Un_cv (fun t => a t e) (l e)) ->
  Un_cv (fun t => sum E (a t)) (sum E l).
Proof.
  induction E; intros each; simpl; [apply cv_const|].
  apply CV_plus; auto with datatypes.
Qed.

Lemma cv_above u l c : Un_cv u l -> c < l -> eventually (fun t => c < u t).
Proof.
  intros limit below. destruct (limit (l - c)) as [T late]; [lra|].
  exists T. intros t ?%late%abs_lt_iff. lra.
Qed.

Lemma cv_below u l c : Un_cv u l -> l < c -> eventually (fun t => u t < c).
Proof.
  intros limit above. destruct (limit (c - l)) as [T late]; [lra|].
  exists T. intros t ?%late%abs_lt_iff. lra.
Qed.

Lemma cv_at_least u l c : Un_cv u l -> eventually (fun t => c <= u t) -> c <= l.
Proof.
  intros limit bound. apply Rnot_lt_le. intros below%(cv_below _ _ _ limit).
  destruct (eventually_and _ _ bound below) as [T late].
  specialize (late T (le_n _)). lra.
Qed.

Lemma cv_squeeze u v l :
  (forall t, Rabs (u t - l) <= v t) -> Un_cv v 0 -> Un_cv u l.
Proof.
  intros bound limit rho ?. destruct (cv_below _ _ rho limit) as [T late]; [easy|].
  exists T. intros t ?%late. specialize (bound t). unfold R_dist. lra.
Qed.

Lemma cv_geometric c q : 0 <= q < 1 -> Un_cv (fun t => c * q ^ t) 0.
Proof.
  intros ratio. replace 0 with (c * 0) by ring. apply CV_mult; [apply cv_const|].
  intros rho small.
  destruct (pow_lt_1_zero q) with (y := rho) as [T late]; auto.
  - apply abs_lt_iff. lra.
  - exists T. intros. unfold R_dist. rewrite Rminus_0_r. auto.
Qed.

(** What a bounded sequence loses in a step tends to 0. *)
Lemma losses_vanish (u loss : nat -> R) floor :
  (forall t, 0 <= loss t <= u t - u (S t)) -> (forall t, floor <= u t) ->
  Un_cv loss 0.
Proof.
  intros falls bounded. destruct (decreasing_cv u) as [l limit].
  - intros t. specialize (falls t). lra.
  - exists (- floor). intros ? [t ->]. unfold opp_seq. specialize (bounded t). lra.
  - apply cv_squeeze with (fun t => u t - u (S t)).
    + intros t. specialize (falls t). apply abs_le_iff. lra.
    + replace 0 with (l - l) by ring. apply CV_minus; [easy|].
      intros rho ?. destruct (limit rho) as [T late]; [easy|].
      exists T. auto with arith.
Qed.

(** ** Sequences of points *)

Lemma converges_near {I} (E : list I) xs p rho :
  converges E xs p -> 0 < rho -> eventually (fun t => near E rho (xs t) p).
Proof. intros limit ?. apply eventually_all. intros e ?. now apply limit. Qed.

Lemma simplex_bounds {I} (E : list I) x e : simplex E x -> In e E -> 0 <= x e <= 1.
Proof. intros [nonneg <-] ?. auto using term_le_sum. Qed.

Lemma simplex_closed {I} (E : list I) xs p :
  (forall t, simplex E (xs t)) -> converges E xs p -> simplex E p.
Proof.
  intros inside limit. split.
  - intros e member. apply (cv_at_least _ _ _ (limit e member)).
    exists O. intros t _. now apply inside.
  - apply (UL_sequence (fun t => sum E (xs t))); [now apply cv_sum|].
    apply (Un_cv_ext (fun _ => 1)); [|apply cv_const].
    intros t. symmetry. apply inside.
Qed.

Lemma simplex_convex {I} (E : list I) x y t : simplex E x -> simplex E y ->
  0 <= t <= 1 -> simplex E (along x (fun e => y e - x e) t).
Proof.
  intros [x_nonneg x_sum] [y_nonneg y_sum] between. unfold along. split.
  - intros e member. specialize (x_nonneg e member).
    specialize (y_nonneg e member). nra.
  - rewrite <- sum_plus, <- sum_mult_l, <- sum_minus, x_sum, y_sum. ring.
Qed.
