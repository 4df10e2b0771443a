(** * The saddle

        V0 = [ 1  2  8 ]     W = [ 1 0 ]     H = [  0 5 5 ]
             [13  1  3 ]         [ 0 1 ]         [ 12 4 0 ]
             [11 12  2 ]         [ 1 1 ]

    The whole gradient vanishes there, and F = 57. Raising [H 0 0] lowers F to
    second order, so no rescaling of the point is second-order.

    [slow]      the zero entry that the iteration lowers most slowly
    [rivals]    the other three zero entries
    [support]   the positive entries *)

From NMF Require Export Library.Entries Library.Limits.

Notation s3 := (Shape 3 3 2).
Notation E3 := (entries s3).

Definition table (lines : list (list R)) : matrix :=
  fun i j => nth j (nth i lines []) 0.
Definition factors (left right : list (list R)) : point :=
  fun e => match e with W i k => table left i k | H k j => table right k j end.

Definition V0 := table [[1; 2; 8]; [13; 1; 3]; [11; 12; 2]].
Definition saddle := factors [[1; 0]; [0; 1]; [1; 1]] [[0; 5; 5]; [12; 4; 0]].

Notation slow := (H 1 2).
Definition rivals := [W 0 1; W 1 0; H 0 0].
Definition support := [W 0 0; W 1 1; W 2 0; W 2 1; H 0 1; H 0 2; H 1 0; H 1 1].

(** Write out the sums and look up the tables, leaving the arithmetic alone. *)
Ltac write_out :=
  cbv -[Rplus Rminus Rmult Rdiv Rinv Ropp IZR pow Rabs sqrt Rle Rlt].

(** One goal for each member of a list of entries. *)
Ltac each member :=
  cbv in member; repeat destruct member as [<-|member]; [..|destruct member].

(** A given entry is in a given list. *)
#[export] Hint Extern 0 (In _ _) => solve [cbv; auto 14 with nocore core] : core.

Lemma rival_entry e : In e rivals -> In e E3.
Proof. intros member. each member; auto. Qed.

Lemma support_entry e : In e support -> In e E3.
Proof. intros member. each member; auto. Qed.

#[export] Hint Resolve rival_entry support_entry : core.

(** ** Its rescalings, for a multiple of [V0] *)
Section Rescalings.
  Variables (c : R) (tau : nat -> R) (x : point).
  Let V : matrix := fun i j => c * V0 i j.
  Let stretch e := match e with W _ k => tau k | H k _ => c / tau k end.

  Hypothesis c_pos : 0 < c.
  Hypothesis tau0_pos : 0 < tau 0%nat.
  Hypothesis tau1_pos : 0 < tau 1%nat.
  Hypothesis rescaling : forall e, In e E3 -> x e = stretch e * saddle e.

  Local Ltac compute_at_x :=
    write_out; rewrite !rescaling by auto; write_out; field; lra.

  Let stretch_pos e : In e E3 -> 0 < stretch e.
  Proof. intros member. each member; simpl; auto using Rdiv_lt_0_compat. Qed.

  Lemma saddle_gradient e : In e E3 -> dF s3 V x e = 0.
  Proof. intros member. each member; compute_at_x. Qed.

  Lemma saddle_value : F s3 V x = 57 * c ^ 2.
  Proof. compute_at_x. Qed.

  Lemma saddle_first_order : first_order (nmf s3 V) x.
  Proof.
    intros e member. fields. rewrite saddle_gradient by easy.
    split; [|lra]. rewrite rescaling by easy.
    apply Rmult_le_pos; [now apply Rlt_le, stretch_pos|].
    each member; write_out; lra.
  Qed.

  Lemma saddle_not_second_order : ~ second_order (nmf s3 V) x.
  Proof.
    pose (down := factors [[0; 0]; [0; 0]; [13; -4]] [[3; 14; -54]; [24; -38; 0]]).
    pose (d e := stretch e * down e).
    assert (allowed : critical_cone (nmf s3 V) 0 x d).
    { intros e member. fields. rewrite saddle_gradient, rescaling by easy.
      split; [lra|]. pose proof (stretch_pos e member) as pos. revert pos.
      unfold d. generalize (stretch e). each member; write_out; intros; lra. }
    assert (bends : curvature (nmf s3 V) x d = -4 * c ^ 2) by compute_at_x.
    intros [_ convex]. specialize (convex d allowed). nra.
  Qed.
End Rescalings.
