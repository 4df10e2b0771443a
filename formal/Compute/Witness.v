(** * A program that checks a witness

    [accepts s D A E X E' Y] tests that Y/E' is feasible, and fits V = A/D better
    than X/E does. *)

From NMF Require Export Compute.Objective.

Definition accepts s D A E X E' Y : bool :=
  ((0 <? D) && (0 <? E) && (0 <? E')
   && forallb (fun e => 0 <=? coordinate Y e) (entries s)
   && (square (square E) * cleared_F s D (cell A) E' (coordinate Y)
       <? square (square E') * cleared_F s D (cell A) E (coordinate X)))%bigZ.

Theorem is_sound s D A E X E' Y :
  accepts s D A E X E' Y = true ->
  let V := matrix_of D A in let x := point_of E X in let y := point_of E' Y in
  nonnegative (entries s) y /\ F s V y < F s V x.
Proof.
  unfold accepts. rewrite !Bool.andb_true_iff, forallb_forall.
  intros [[[[?%real_positive ?%real_positive] ?%real_positive] feasible] lower%real_lt]. split.
  - intros e ?%feasible%real_nonneg. apply Rmult_le_pos; auto with real.
  - apply (Rmult_lt_reg_l (real D ^ 2 * real E ^ 4 * real E' ^ 4));
      [auto using Rmult_lt_0_compat, pow_lt|].
    revert lower. reals.
    rewrite (real_cleared_F s D _ E' _ (matrix_of D A) (point_of E' Y)),
      (real_cleared_F s D _ E _ (matrix_of D A) (point_of E X))
      by (intros; now apply times_quotient).
    lra.
Qed.
