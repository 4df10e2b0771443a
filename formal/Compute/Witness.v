(** * A program that checks a witness

    [improves s D A X Y] tests that Y/D is feasible, and fits V = A/D better
    than X/D does. [nmfref certify --kernel] runs it. *)

From NMF Require Export Compute.Integers.

(** D⁴ F. *)
Definition cleared_F s D A X : bigZ :=
  total (seq 0 (rows s)) (fun i => total (seq 0 (cols s)) (fun j =>
    let gap := residual s D A X i j in (gap * gap)%bigZ)).

Definition improves s D A X Y : bool :=
  (0 <? D)%bigZ
  && forallb (fun e => (0 <=? coordinate Y e)%bigZ) (entries s)
  && (cleared_F s D A Y <? cleared_F s D A X)%bigZ.

Lemma real_cleared_F s D A X : real D <> 0 ->
  real (cleared_F s D A X) = real D ^ 4 * F s (matrix_of D A) (point_of D X).
Proof.
  intros nonzero. unfold cleared_F, F.
  rewrite real_total, sum_mult_l. under.
  rewrite real_total, sum_mult_l. under.
  rewrite real_mul, real_residual by assumption. ring.
Qed.

Theorem improves_is_sound s D A X Y :
  improves s D A X Y = true ->
  nonnegative (entries s) (point_of D Y) /\
  F s (matrix_of D A) (point_of D Y) < F s (matrix_of D A) (point_of D X).
Proof.
  unfold improves. rewrite !Bool.andb_true_iff, forallb_forall.
  intros [[positive%real_lt feasible] lower%real_lt].
  rewrite real_0 in positive. split.
  - intros e entry%feasible%real_le. rewrite real_0 in entry.
    apply Rmult_le_pos; [assumption|]. now apply Rlt_le, Rinv_0_lt_compat.
  - rewrite !real_cleared_F in lower by lra.
    apply (Rmult_lt_reg_l (real D ^ 4)); [now apply pow_lt | assumption].
Qed.
