(** * NMF of a 1×1 matrix

    The definitions, worked out for F = (v − ab)² with W = [a] and H = [b]. *)

From NMF Require Export Dynamics.Algorithm.

(** Rocq 9 reserves these two at level 1. *)
Notation "x .1" := (x (W 0 0)) (at level 1, left associativity, format "x .1").
Notation "x .2" := (x (H 0 0)) (at level 1, left associativity, format "x .2").

Definition scalar_nmf v := nmf scalar (fun _ _ => v).

Lemma scalar_nonempty : nonempty scalar.
Proof. repeat split; constructor. Qed.

Lemma both_entries (P : entry -> Prop) :
  (forall e, In e (entries scalar) -> P e) <-> P (W 0 0) /\ P (H 0 0).
Proof. simpl. split; [auto | now intros [? ?] e [<-|[<-|[]]]]. Qed.

Lemma scalar_sum (x : point) : sum (entries scalar) x = x.1 + x.2.
Proof. simpl. ring. Qed.

Lemma scalar_simplex x : simplex (entries scalar) x <->
  0 <= x.1 /\ 0 <= x.2 /\ x.1 + x.2 = 1.
Proof. unfold simplex, nonnegative. rewrite both_entries, scalar_sum. tauto. Qed.

Lemma scalar_value v x : F scalar (fun _ _ => v) x = (v - x.1 * x.2) ^ 2.
Proof. unfold F, WH. simpl. ring. Qed.

Lemma scalar_grad v x :
  (grad (scalar_nmf v) x).1 = 2 * (x.1 * x.2 - v) * x.2 /\
  (grad (scalar_nmf v) x).2 = 2 * (x.1 * x.2 - v) * x.1.
Proof. simpl. unfold WH. simpl. split; ring. Qed.

Lemma scalar_mean v x : mean (scalar_nmf v) x = 4 * (x.1 * x.2) * (x.1 * x.2 - v).
Proof. unfold mean. simpl. unfold WH. simpl. ring. Qed.

Lemma scalar_variance v x : x.1 + x.2 = 1 -> variance (scalar_nmf v) x
  = 4 * (x.1 * x.2) * (1 - 4 * (x.1 * x.2)) * (v - x.1 * x.2) ^ 2.
Proof.
  intros mass. unfold variance. rewrite scalar_sum, scalar_mean.
  destruct (scalar_grad v x) as [-> ->]. replace x.2 with (1 - x.1) by lra. ring.
Qed.

Lemma scalar_curvature v x d : curvature (scalar_nmf v) x d
  = 2 * (d.1 * x.2 + x.1 * d.2) ^ 2 + 4 * (x.1 * x.2 - v) * (d.1 * d.2).
Proof. unfold curvature. simpl. unfold WH, delta. simpl. ring. Qed.

Lemma scalar_kkt v c x : kkt (scalar_nmf v) c x <->
  let slope := 2 * (x.1 * x.2 - v) in
  (0 <= x.1 /\ (0 < x.1 -> slope * x.2 = c) /\ (x.1 = 0 -> c <= slope * x.2)) /\
  (0 <= x.2 /\ (0 < x.2 -> slope * x.1 = c) /\ (x.2 = 0 -> c <= slope * x.1)).
Proof.
  unfold kkt. rewrite both_entries. now destruct (scalar_grad v x) as [-> ->].
Qed.

(** For v > 0, a first-order point lies on ab = v or on a = b. *)
Lemma scalar_first_order v c x : 0 < v -> kkt (scalar_nmf v) c x ->
  0 <= x.1 /\ 0 <= x.2 /\ (x.1 * x.2 = v \/ x.1 = x.2).
Proof.
  intros ? [(? & equal & least) (? & equal' & least')]%scalar_kkt.
  do 2 (split; [easy|]).
  destruct (Req_dec x.1 0) as [zero|?], (Req_dec x.2 0) as [zero'|?].
  - lra.
  - specialize (least zero). rewrite <- equal', zero in least by lra. nra.
  - specialize (least' zero'). rewrite <- equal, zero' in least' by lra. nra.
  - assert ((x.1 * x.2 - v) * (x.1 - x.2) = 0) as [?|?]%Rmult_integral; lra.
Qed.

Lemma scalar_threshold v : 0 <= v -> threshold scalar (fun _ _ => v) = 2 * sqrt v.
Proof.
  intros. unfold threshold, norm. cbn [scalar rows cols rank seq sum INR].
  rewrite !Rplus_0_r, sqrt_pow2, Rmult_1_l, !sqrt_1 by easy. ring.
Qed.

Lemma scalar_C v : 0 <= v -> algorithm_C scalar (fun _ _ => v) ^ 2 = 16 * v.
Proof.
  intros nonneg. unfold algorithm_C. rewrite scalar_threshold by easy.
  pose proof (pow2_sqrt v nonneg). lra.
Qed.

(** Algorithm 1 does not see the scale of V. *)
Lemma scalar_rescaled v : 0 < v ->
  rescaled scalar (fun _ _ => v) (algorithm_C scalar (fun _ _ => v)) = scalar_nmf (1 / 16).
Proof.
  intros. unfold rescaled. rewrite scalar_C by lra.
  now replace (v / (16 * v)) with (1 / 16) by (field; lra).
Qed.
