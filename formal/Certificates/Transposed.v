(** * The transposed problem, Vᵀ ≈ HᵀWᵀ

    The checkers are quickest with no more columns than rows. What they prove of
    Vᵀ holds of V. *)

From NMF Require Export Certificates.Terms Library.Entries.

Definition transposed s := Shape (cols s) (rows s) (rank s).
Definition transpose {T} (A : nat -> nat -> T) := fun j i => A i j.
Definition mirror e := match e with W i k => H k i | H k j => W j k end.
Definition mirrored {T} (x : entry -> T) := fun e => x (mirror e).

Lemma mirrored_twice (x : point) : mirrored (mirrored x) = x.
Proof. extensionality e. now destruct e. Qed.

Lemma in_mirror s e : In e (entries (transposed s)) <-> In (mirror e) (entries s).
Proof. rewrite !in_entries. destruct e; simpl; tauto. Qed.

Lemma nonnegative_mirrored s x :
  nonnegative (entries s) x -> nonnegative (entries (transposed s)) (mirrored x).
Proof. intros nonneg e ?%in_mirror. now apply nonneg. Qed.

Lemma F_transposed s V x : F (transposed s) (transpose V) (mirrored x) = F s V x.
Proof.
  unfold F, WH. rewrite sum_swap. do 2 under. do 2 f_equal. under. apply Rmult_comm.
Qed.

Lemma distance_transposed s x y :
  distance (transposed s) (mirrored x) (mirrored y) = distance s x y.
Proof.
  unfold distance. rewrite !sum_entries, Rplus_comm. do 2 f_equal; apply sum_swap.
Qed.

Lemma local_minimum_transposed s V z :
  local_minimum s V z -> local_minimum (transposed s) (transpose V) (mirrored z).
Proof.
  intros (feasible & rho & ? & least). split; [now apply nonnegative_mirrored|].
  exists rho. split; [easy|]. intros y nonneg%nonnegative_mirrored close.
  rewrite <- (mirrored_twice y), !F_transposed. apply least; [exact nonneg|].
  intros e member%(in_mirror (transposed s))%close. now destruct e.
Qed.
