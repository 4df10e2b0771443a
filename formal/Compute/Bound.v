(** * A program that checks a lower bound on F

    The certificate is Λ ≥ 0 and two matrices B and L. With A = V + Λ, and t the
    largest row sum of |AᵀA + LᵀL − BᵀB|, every non-negative pair has
    F ≥ ‖V‖² − rt − ‖B‖². If V has fewer rows than columns, it is all for Vᵀ. *)

From NMF Require Export Compute.Objective Certificates.EckartYoung Certificates.Transposed.

(** If V is over D, then Λ is over D·[finer], and B and L over D·[finer]·[finest]. *)
Record certificate := Certificate {
  finer : bigZ; multipliers : table;
  finest : bigZ; B : table; L : table }.

Definition largest {I} (E : list I) (a : I -> bigZ) : bigZ :=
  fold_right (fun e rest => BigZ.max (a e) rest) 0%bigZ E.

Lemma largest_spec {I} (E : list I) a :
  0 <= real (largest E a) /\ forall e, In e E -> real (a e) <= real (largest E a).
Proof.
  induction E as [|e E [nonneg IH]]; [split; [apply Rle_refl | easy]|].
  change (largest (e :: E) a) with (BigZ.max (a e) (largest E a)). reals.
  split; [|intros f [<-|?]]; eauto using Rle_trans, Rmax_l, Rmax_r.
Qed.

Section Value.
  Variables (s : shape) (A : integer_matrix) (c : certificate).
  Local Notation n := (rows s).
  Local Notation m := (cols s).

  Definition raised : integer_matrix := fun i =>
    let (row, lift) := (A i, cell (multipliers c) i) in fun j => (finer c * row j + lift j)%bigZ.

  Definition table_gram (M : table) := cross (length M) m m (cell M) (cell M).

  Definition largest_row_sum : bigZ :=
    let of_A := cross n m m raised raised in
    let (of_B, of_L) := (table_gram (B c), table_gram (L c)) in
    largest (seq 0 m) (fun j => total (seq 0 m) (fun l =>
      BigZ.abs (square (finest c) * of_A j l + of_L j l - of_B j l))).

  (** The bound, times the square of B's denominator. *)
  Definition cleared_value : bigZ :=
    square (finer c * finest c) * sum_of_squares n m A
    - of_nat (rank s) * largest_row_sum - sum_of_squares (length (B c)) m (cell (B c)).

  Definition is_valid : bool :=
    ((0 <? finer c) && (0 <? finest c) && is_nonnegative s (cell (multipliers c)))%bigZ.

  Lemma value_is_sound D V y :
    0 < real D -> (forall i j, real (A i j) = real D * V i j) ->
    is_valid = true -> nonnegative (entries s) y ->
    real cleared_value / real (square (D * finer c * finest c)) <= F s V y.
  Proof.
    intros ? A_is_V [[?%real_positive ?%real_positive]%andb_prop lifts%all_cells_spec]%andb_prop ?.
    pose (d := (D * finer c)%bigZ). pose (d' := (d * finest c)%bigZ).
    assert (0 < real d /\ 0 < real d') as [? ?]
      by (unfold d', d; reals; auto using Rmult_lt_0_compat).
    assert (square_positive : 0 < real d' ^ 2) by now apply pow_lt.
    pose (A' i j := real (raised i j) / real d).
    eapply Rle_trans; [|apply (lower_bound s V A' (matrix_of d' (B c)) (matrix_of d' (L c))
      (length (B c)) (length (L c)) (real largest_row_sum / real d' ^ 2)); [..|easy]].
    - right. unfold cleared_value. fold d d'. reals.
      rewrite (real_sum_of_squares V (real D) n m A A_is_V).
      rewrite (real_sum_of_squares (matrix_of d' (B c)) (real d'))
        by (intros; now apply times_quotient).
      unfold squares, dot. generalize (matrix_of d' (B c)). intros. unfold d', d. reals. field. lra.
    - intros i j ? ?. assert (0 <= real (cell (multipliers c) i j)) by now apply real_nonneg, lifts.
      apply (Rmult_le_reg_l (real d)); [easy|]. unfold A'. rewrite <- times_quotient by easy.
      unfold raised, d. reals. rewrite A_is_V. lra.
    - apply Rmult_le_pos; [apply largest_spec | auto with real].
    - intros j member%in_range. apply (Rmult_le_reg_l _ _ _ square_positive).
      rewrite <- times_quotient by easy. eapply Rle_trans; [|apply largest_spec, member].
      cbv beta. rewrite real_total, sum_mult_l. under. unfold table_gram. reals.
      rewrite (real_cross A' A' (real d) (real d) n),
        (real_cross (matrix_of d' (L c)) (matrix_of d' (L c)) (real d') (real d') (length (L c))),
        (real_cross (matrix_of d' (B c)) (matrix_of d' (B c)) (real d') (real d'))
        by (intros; now apply times_quotient).
      rewrite <- (Rabs_pos_eq (real d' ^ 2)), <- Rabs_mult by lra.
      right. f_equal. unfold gram. replace (real d') with (real d * real (finest c));
        [ring | symmetry; apply real_mul].
  Qed.
End Value.

(** V is A/D, and the input is X/E. F ≥ 0 needs no certificate. *)
Definition accepts s D A E X bound gap c : bool :=
  let is_wide := (rows s <? cols s)%nat in
  let tall := if is_wide then transposed s else s in
  let value := BigZ.max 0 (cleared_value tall (if is_wide then transpose (cell A) else cell A) c) in
  let scale := square (D * finer c * finest c) in
  ((0 <? D) && (0 <? E) && is_valid tall c
   && at_most (top bound) (bottom bound) value scale
   && at_most ((bottom gap - top gap) * cleared_F s D (cell A) E (coordinate X))
              (bottom gap * square (D * square E)) value scale)%bigZ.

Theorem is_sound s D A E X bound gap c :
  accepts s D A E X bound gap c = true ->
  let V := matrix_of D A in let x := point_of E X in
  forall y, nonnegative (entries s) y ->
    Q2R bound <= F s V y /\ F s V x - F s V y <= Q2R gap * F s V x.
Proof.
  unfold accepts. rewrite !Bool.andb_true_iff.
  intros [[[[?%real_positive ?%real_positive] valid] low%at_most_is_sound] close%at_most_is_sound]
    y feasible.
  set (V := matrix_of D A). set (least := real (BigZ.max _ _) / _) in *.
  assert (least <= F s V y).
  { unfold least. rewrite real_max, real_0.
    apply Rmax_case; [unfold Rdiv; rewrite Rmult_0_l; apply F_nonneg|].
    destruct (rows s <? cols s)%nat; [rewrite <- F_transposed|];
      apply value_is_sound; auto using nonnegative_mirrored; intros; now apply times_quotient. }
  destruct (top_over_bottom bound) as [-> _], (top_over_bottom gap) as [-> ?]. split; [lra|].
  revert close. reals.
  rewrite (real_cleared_F _ _ _ _ _ V (point_of E X)) by (intros; now apply times_quotient).
  set (Fx := F s V (point_of E X)).
  replace (_ / (_ * _)) with (Fx - real (top gap) / real (bottom gap) * Fx) by (field; lra). lra.
Qed.
