(** * Negligible sets

    [negligible E S]: pieces cover the part of [S] in the simplex, and the d-th
    powers of their diameters have as small a sum as we like. Here d is the
    dimension of the simplex. Diameters suit Lipschitz maps better than boxes do,
    and [negligible_null] returns to the boxes of Definitions.v. *)

From Coq Require Import ClassicalEpsilon Cantor.
From NMF Require Export Null.Norms.

(** ** Series *)

Lemma halves N total : \sum_(a < N) total * (/ 2) ^ S a = total * (1 - (/ 2) ^ N).
Proof. induction N as [|N IH]; [|rewrite sum_S, IH]; simpl; lra. Qed.

Lemma halves_le N total : 0 < total -> \sum_(a < N) total * (/ 2) ^ S a <= total.
Proof. rewrite halves. assert (0 < (/ 2) ^ N) by (apply pow_lt; lra). nra. Qed.

Lemma half_positive total a : 0 < total -> 0 < total * (/ 2) ^ a.
Proof. intros. apply Rmult_lt_0_compat; [|apply pow_lt]; lra. Qed.

Lemma sum_longer N M a : (forall b, 0 <= a b) -> (N <= M)%nat ->
  \sum_(b < N) a b <= \sum_(b < M) a b.
Proof.
  intros nonneg. induction 1 as [|M _ IH]; [lra|].
  rewrite sum_S. specialize (nonneg M). lra.
Qed.

Lemma sum_truncated N M c :
  \sum_(b < N) (if b <? M then c else 0) = INR (min N M) * c.
Proof.
  induction N as [|N IH]; [simpl; ring|].
  rewrite sum_S, IH. destruct (Nat.ltb_spec N M).
  - rewrite !Nat.min_l, S_INR by lia. ring.
  - rewrite !Nat.min_r by lia. ring.
Qed.

(** The first [N] pairs in Cantor's order lie in the square of side [N]. *)
Lemma sum_pairs N (w : nat * nat -> R) : (forall ab, 0 <= w ab) ->
  \sum_(c < N) w (of_nat c) <= \sum_(a < N) \sum_(b < N) w (a, b).
Proof.
  intros nonneg.
  apply Rle_trans with (\sum_(c < N) \sum_(a < N) \sum_(b < N)
    delta (to_nat (a, b)) c * w (a, b)).
  - apply sum_le. intros c range%in_range.
    rewrite <- (cancel_to_of c) in range |- *. destruct (of_nat c) as [a b].
    rewrite cancel_of_to. pose proof (to_nat_non_decreasing a b).
    rewrite (sum_only N _ a), (sum_only N _ b), delta_same; try lia; [lra| |].
    + intros b' _ other. rewrite delta_other; [ring|].
      intros same%to_nat_inj. congruence.
    + intros a' _ other. under. rewrite delta_other; [ring|].
      intros same%to_nat_inj. congruence.
  - rewrite sum_swap. apply sum_le. intros a _.
    rewrite sum_swap. apply sum_le. intros b _.
    destruct (le_lt_dec N (to_nat (a, b))).
    + rewrite sum_zero; [easy|]. index. rewrite delta_other by lia. ring.
    + rewrite (sum_delta N _ (fun _ => w (a, b))) by easy. lra.
Qed.

Lemma product_const {I} (l : list I) c : product l (fun _ => c) = c ^ length l.
Proof. induction l; simpl; congruence. Qed.

Section Covers.
  Context {I : Type} (E : list I).
  Local Notation d := (length (tl E)).
  Implicit Types (S : (I -> R) -> Prop).

  Record cover S (total : R)
      (piece : nat -> (I -> R) -> Prop) (size : nat -> R) : Prop := {
    size_nonneg : forall b, 0 <= size b;
    size_total : forall N, \sum_(b < N) size b ^ d <= total;
    diameter : forall b x y, piece b x -> piece b y -> distance E x y <= size b;
    covers : forall x, simplex E x -> S x -> exists b, piece b x }.

  Definition negligible S :=
    forall total, 0 < total -> exists piece size, cover S total piece size.

  Lemma null_subset S S' : null_set_of_starts E S' ->
    (forall x, simplex E x -> S x -> S' x) -> null_set_of_starts E S.
  Proof.
    intros null subset volume (corner & side & ? & ? & ?)%null.
    exists corner, side. auto 6.
  Qed.

  Theorem negligible_null S : negligible S -> null_set_of_starts E S.
  Proof.
    intros small volume positive.
    assert (0 < 2 ^ d) by (apply pow_lt; lra).
    destruct (small (volume / 2 ^ d))
      as (piece & size & [nonneg total narrow covered]).
    { now apply Rdiv_lt_0_compat. }
    set (centre b := epsilon (inhabits (fun _ : I => 0)) (piece b)).
    exists (fun b e => centre b e - size b), (fun b _ => 2 * size b).
    repeat split.
    - intros b _. specialize (nonneg b). lra.
    - intros N. replace volume with (2 ^ d * (volume / 2 ^ d)) by (field; lra).
      eapply Rle_trans; [|apply Rmult_le_compat_l, (total N); lra].
      gather. under. rewrite product_const, Rpow_mult_distr. lra.
    - intros x inside member. destruct (covered x inside member) as [b here].
      exists b. intros e later.
      assert (central : piece b (centre b)) by (apply epsilon_spec; eauto).
      assert (range : In e E) by (destruct E; [easy | now right]).
      pose proof (narrow b _ _ here central).
      pose proof (entry_le_distance E x (centre b) e range). abs_lra.
  Qed.

  Lemma negligible_subset S S' : negligible S' ->
    (forall x, simplex E x -> S x -> S' x) -> negligible S.
  Proof.
    intros small subset total (piece & size & [? ? ? ?])%small.
    exists piece, size. split; auto.
  Qed.

  Theorem negligible_union (S : nat -> (I -> R) -> Prop) :
    (forall a, negligible (S a)) -> negligible (fun x => exists a, S a x).
  Proof.
    intros small total positive.
    destruct (choice (fun a both =>
      cover (S a) (total * (/ 2) ^ (1 + a)) (fst both) (snd both)))
      as [both good].
    { intros a. destruct (small a _ (half_positive total (1 + a) positive))
        as (piece & size & ?). now exists (piece, size). }
    set (piece ab := fst (both (fst ab)) (snd ab)).
    set (size ab := snd (both (fst ab)) (snd ab)).
    exists (fun c => piece (of_nat c)), (fun c => size (of_nat c)). split.
    - intros c. apply good.
    - intros N. eapply Rle_trans.
      { apply (sum_pairs N (fun ab => size ab ^ d)). intros. apply pow_le, good. }
      eapply Rle_trans; [|apply (halves_le N total positive)].
      apply sum_le. intros a _. apply (good a).
    - intros c. apply good.
    - intros x inside [a member].
      destruct (covers _ _ _ _ (good a) x inside member) as [b here].
      exists (to_nat (a, b)). now rewrite cancel_of_to.
  Qed.

  (** A map that shrinks distances within [S] by a bounded factor pulls
      negligible sets back to negligible subsets of [S]. *)
  Lemma negligible_pullback (T : (I -> R) -> I -> R) L S S' : 0 < L ->
    (forall x, simplex E x -> S x -> simplex E (T x) /\ S' (T x)) ->
    (forall x y, simplex E x -> simplex E y -> S x -> S y ->
      distance E x y <= L * distance E (T x) (T y)) ->
    negligible S' -> negligible S.
  Proof.
    intros factor into apart small total positive.
    pose proof (pow_lt L d factor).
    destruct (small (total / L ^ d))
      as (piece & size & [nonneg sizes narrow covered]).
    { now apply Rdiv_lt_0_compat. }
    exists (fun b x => simplex E x /\ S x /\ piece b (T x)), (fun b => L * size b).
    split.
    - intros b. specialize (nonneg b). nra.
    - intros N. replace total with (L ^ d * (total / L ^ d)) by (field; lra).
      eapply Rle_trans; [|apply Rmult_le_compat_l, (sizes N); lra].
      gather. under. rewrite Rpow_mult_distr. lra.
    - intros b x y (? & ? & ?) (? & ? & ?).
      eapply Rle_trans; [now apply apart|]. apply Rmult_le_compat_l; auto with real.
    - intros x inside member. destruct (covered (T x)) as [b ?]; eauto;
        now apply into.
  Qed.

  (** On a simplex that is a single point, not even the empty set is null. *)
  Hypothesis dimension : (2 <= length E)%nat.

  Lemma finite_cover S total count h (piece : nat -> (I -> R) -> Prop) :
    0 <= h -> INR count * h ^ d <= total ->
    (forall b x y, piece b x -> piece b y -> distance E x y <= h) ->
    (forall x, simplex E x -> S x -> exists b, (b < count)%nat /\ piece b x) ->
    exists piece size, cover S total piece size.
  Proof.
    intros nonneg small narrow covered. pose proof (pow_le h d nonneg).
    exists (fun b x => (b < count)%nat /\ piece b x).
    exists (fun b => if b <? count then h else 0). split; [| | |easy].
    - intros b. destruct (b <? count); lra.
    - intros N. rewrite (sum_ext _ _ (fun b => if b <? count then h ^ d else 0)).
      + rewrite sum_truncated.
        pose proof (le_INR _ _ (Nat.le_min_r N count)). nra.
      + intros b _. destruct (b <? count); [easy|].
        apply pow_i. destruct E; simpl in *; lia.
    - intros b x y [->%Nat.ltb_lt ?] [_ ?]. eauto.
  Qed.

  (** To show that [S] is negligible, we may assume that it has a member. *)
  Lemma negligible_inhabited S :
    (forall x, simplex E x -> S x -> negligible S) -> negligible S.
  Proof.
    intros small. apply NNPP. intros large. apply large. intros total positive.
    apply (finite_cover S total 0 0 (fun _ _ => False)); [simpl; lra .. | easy |].
    intros x inside member. now apply small in member.
  Qed.

  Lemma negligible_or S S' :
    negligible S -> negligible S' -> negligible (fun x => S x \/ S' x).
  Proof.
    intros small small'. eapply negligible_subset.
    - apply (negligible_union (fun a => if a then S else S')). now intros [|].
    - intros x _ [?|?]; [now exists 0%nat | now exists 1%nat].
  Qed.
End Covers.
