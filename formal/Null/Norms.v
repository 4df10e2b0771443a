(** * Norms

    - [norm1 E u]: the sum of the absolute values of [u].
    - [diff x y], [distance E x y]: the vector [x - y], and its [norm1].
    - [dot E u v]: the inner product. *)

From NMF Require Export Library.Polynomials.

(** Linear arithmetic with absolute values. *)
Ltac abs_lra := unfold Rabs in *; repeat destruct Rcase_abs; lra.

Lemma abs_plus_le a b A B : Rabs a <= A -> Rabs b <= B -> Rabs (a + b) <= A + B.
Proof. intros. pose proof (Rabs_triang a b). lra. Qed.

(** A positive number whose product with [K] is below [bound]. *)
Lemma small_factor K bound : 0 < bound ->
  exists h, 0 < h <= 1 /\ K * h < bound.
Proof.
  intros positive. pose proof (Rabs_pos K). pose proof (Rle_abs K).
  set (h := bound / (Rabs K + bound + 1)).
  assert (h * (Rabs K + bound + 1) = bound) by (unfold h; field; lra).
  assert (0 < h) by nra.
  exists h. nra.
Qed.

Lemma archimedes h bound : 0 < h -> exists N, bound < INR N * h.
Proof.
  intros positive. destruct (archimed (bound / h)) as [large _].
  exists (Z.abs_nat (up (bound / h))).
  rewrite INR_IZR_INZ, Zabs2Nat.id_abs, abs_IZR.
  pose proof (Rle_abs (IZR (up (bound / h)))).
  assert (bound = bound / h * h) by (field; lra). nra.
Qed.

Definition diff {I} (x y : I -> R) : I -> R := fun e => x e - y e.

Section Norms.
  Context {I : Type} (E : list I).
  Implicit Types (u v x y z : I -> R).

  Definition norm1 u := \sum_(e in E) Rabs (u e).
  Definition distance x y := norm1 (diff x y).
  Definition dot u v := \sum_(e in E) u e * v e.

  Lemma norm1_nonneg u : 0 <= norm1 u.
  Proof. apply sum_nonneg. intros. apply Rabs_pos. Qed.

  Lemma entry_le_norm1 u e : In e E -> Rabs (u e) <= norm1 u.
  Proof. apply (term_le_sum E (fun e => Rabs (u e))). auto using Rabs_pos. Qed.

  Lemma norm1_triangle u v z :
    (forall e, In e E -> u e = v e + z e) -> norm1 u <= norm1 v + norm1 z.
  Proof.
    intros parts. unfold norm1. gather. under.
    rewrite parts by easy. apply Rabs_triang.
  Qed.

  Lemma norm1_scale c u : norm1 (scale c u) = Rabs c * norm1 u.
  Proof. unfold norm1. gather. under. apply Rabs_mult. Qed.

  Lemma distance_nonneg x y : 0 <= distance x y.
  Proof. apply norm1_nonneg. Qed.

  Lemma distance_self x : distance x x = 0.
  Proof. apply sum_zero. intros. unfold diff. abs_lra. Qed.

  Lemma distance_sym x y : distance x y = distance y x.
  Proof. apply sum_ext. intros. apply Rabs_minus_sym. Qed.

  Lemma distance_triangle x y z : distance x z <= distance x y + distance y z.
  Proof. apply norm1_triangle. intros. unfold diff. ring. Qed.

  Lemma entry_le_distance x y e : In e E -> Rabs (x e - y e) <= distance x y.
  Proof. apply (entry_le_norm1 (diff x y)). Qed.

  Lemma dot_sym u v : dot u v = dot v u.
  Proof. unfold dot. sums. Qed.

  Lemma dot_nonneg u : 0 <= dot u u.
  Proof. apply sum_nonneg. intros. nra. Qed.

  Lemma dot_square_le u v : dot u v ^ 2 <= dot u u * dot v v.
  Proof.
    eapply Rle_trans; [apply cauchy_schwarz|].
    right. unfold dot. f_equal; sums.
  Qed.

  Lemma dot_abs_le u v : Rabs (dot u v) <= norm1 u * norm1 v.
  Proof.
    unfold dot, norm1 at 1. rewrite sum_mult_r. under.
    apply abs_mult_le; [lra | now apply entry_le_norm1].
  Qed.

  Lemma norm1_square_le u : norm1 u ^ 2 <= INR (length E) * dot u u.
  Proof.
    pose proof (cauchy_schwarz E (fun _ => 1) (fun e => Rabs (u e))) as bound.
    cbv beta in bound. rewrite sum_const, <- sum_mult_l in bound.
    replace (\sum_(e in E) Rabs (u e) ^ 2) with (dot u u) in bound.
    - unfold norm1. lra.
    - apply sum_ext. intros. rewrite pow2_abs. ring.
  Qed.

  (** ** On the simplex *)

  Lemma simplex_diff x y : simplex E x -> simplex E y -> sum E (diff x y) = 0.
  Proof. intros [_ ?] [_ ?]. unfold diff. rewrite <- sum_minus. lra. Qed.

  Lemma converges_distance xs p rho : converges E xs p -> 0 < rho ->
    exists T, forall t, (T <= t)%nat -> distance (xs t) p < rho.
  Proof.
    unfold converges, distance, norm1, diff. revert rho.
    induction E as [|e l IH]; intros rho limit positive; [now exists O|].
    destruct (IH (rho / 2)) as [T rest]; [auto with datatypes | lra |].
    destruct (limit e (in_eq _ _) (rho / 2)) as [T' head]; [lra|].
    exists (T + T')%nat. intros t late. simpl.
    specialize (rest t ltac:(lia)). specialize (head t ltac:(lia)).
    unfold R_dist in head. lra.
  Qed.
End Norms.
