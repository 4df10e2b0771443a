(** * The entries of W and H

    Sums over [entries s], and which entries belong to it. *)

From NMF Require Export Library.Sums.

Lemma sum_entries s a : sum (entries s) a =
  \sum_(i < rows s) \sum_(k < rank s) a (W i k) +
  \sum_(k < rank s) \sum_(j < cols s) a (H k j).
Proof.
  unfold entries. rewrite sum_app, !sum_flat_map.
  f_equal; under; apply sum_map.
Qed.

Lemma in_entries s e : In e (entries s) <->
  match e with
  | W i k => i < rows s /\ k < rank s
  | H k j => k < rank s /\ j < cols s
  end%nat.
Proof.
  unfold entries. rewrite in_app_iff, !in_flat_map. split.
  - intros [(a & ?%in_range & row)|(a & ?%in_range & row)];
      apply in_map_iff in row as (b & <- & ?%in_range); auto.
  - destruct e as [a b|a b]; intros [? ?]; [left|right]; exists a;
      (split; [|apply in_map]); now apply in_range.
Qed.

Lemma in_W s i k : (i < rows s -> k < rank s -> In (W i k) (entries s))%nat.
Proof. intros. now apply in_entries. Qed.

Lemma in_H s k j : (k < rank s -> j < cols s -> In (H k j) (entries s))%nat.
Proof. intros. now apply in_entries. Qed.

#[export] Hint Resolve in_W in_H : core.

Lemma NoDup_append {A} (l l' : list A) :
  NoDup l -> NoDup l' -> (forall a, In a l -> ~ In a l') -> NoDup (l ++ l').
Proof.
  induction 1 as [|a l fresh _ IH]; intros distinct apart; [easy|].
  simpl. constructor; [|auto with datatypes].
  intros [?|?]%in_app_iff; [easy|]. now apply (apart a); [left|].
Qed.

Lemma NoDup_grid {A} (cell : nat -> nat -> A) l l' :
  (forall a b a' b', cell a b = cell a' b' -> a = a' /\ b = b') ->
  NoDup l -> NoDup l' -> NoDup (flat_map (fun a => map (cell a) l') l).
Proof.
  intros injective distinct distinct'.
  induction distinct as [|a l fresh _ IH]; simpl; [constructor|].
  apply NoDup_append; [|easy|].
  - clear IH. induction distinct' as [|b l' ? _ ?]; simpl; constructor; [|easy].
    now intros (? & [_ ->]%injective & ?)%in_map_iff.
  - intros ? (b & <- & _)%in_map_iff (a' & ? & row)%in_flat_map.
    now apply in_map_iff in row as (? & [-> _]%injective & _).
Qed.

Lemma NoDup_entries s : NoDup (entries s).
Proof.
  apply NoDup_append.
  1, 2: apply NoDup_grid; auto using seq_NoDup; now injection 1.
  intros ? (? & _ & (? & <- & _)%in_map_iff)%in_flat_map.
  now intros (? & _ & (? & ? & _)%in_map_iff)%in_flat_map.
Qed.

(** Unfold the fields of [nmf s V] and [rescaled s V C], everywhere. *)
Ltac fields := cbn [rescaled nmf coords value grad hess] in *.

(** Coq calls its first unnamed hypothesis H, which would hide the factor. As a
    keyword, H always means the factor. *)
Notation "'H'" := Definitions.H (at level 0).
