(** * Norms, components and the threshold

    Component k is column k of W with row k of H. These are the inequalities
    between its sums, its norm and the threshold that the paper's lemmas share. *)

From NMF Require Export Algebra.Derivatives.

Section Norms.
  Variable s : shape.
  Local Notation n := (rows s).
  Local Notation m := (cols s).
  Local Notation r := (rank s).
  Local Notation E := (entries s).
  Implicit Types (V A B : matrix) (x : point).

  Definition total A := \sum_(i < n) \sum_(j < m) A i j.
  Definition component x k : matrix := fun i j => x (W i k) * x (H k j).

  (** Cells as one list, so that a double sum is a single one. *)
  Let cells := flat_map (fun i => map (pair i) (seq 0 m)) (seq 0 n).

  Lemma total_cells A : total A = \sum_(c in cells) A (fst c) (snd c).
  Proof. unfold cells, total. rewrite sum_flat_map. under. now rewrite sum_map. Qed.

  Lemma total_nonneg A : nonnegative_matrix s A -> 0 <= total A.
  Proof. intros nonneg. unfold total. do 2 under. auto. Qed.

  Lemma cell_le_total A : nonnegative_matrix s A ->
    every_cell s (fun i j => A i j <= total A).
  Proof.
    intros nonneg i j ?%in_range ?%in_range.
    apply Rle_trans with (\sum_(j < m) A i j).
    - apply (term_le_sum _ (fun j => A i j)); [|easy].
      index. apply nonneg; [now apply in_range | easy].
    - apply (term_le_sum _ (fun i => \sum_(j < m) A i j)); [|easy].
      index. under. auto.
  Qed.

  Lemma norm_nonneg A : 0 <= norm s A.
  Proof. apply sqrt_pos. Qed.

  Lemma norm_total A : norm s A ^ 2 = total (fun i j => A i j ^ 2).
  Proof. apply pow2_sqrt, total_nonneg. intros i j _ _. apply pow2_ge_0. Qed.

  Lemma norm_squared A : norm s A ^ 2 = inner s A A.
  Proof. rewrite norm_total. unfold total, inner. sums. Qed.

  Lemma inner_le_norms A B : inner s A B <= norm s A * norm s B.
  Proof.
    apply le_of_squares; [auto using Rmult_le_pos, norm_nonneg|].
    change (inner s A B) with (total (fun i j => A i j * B i j)).
    rewrite Rpow_mult_distr, !norm_total, !total_cells. apply cauchy_schwarz.
  Qed.

  Lemma cell_le_norm A : every_cell s (fun i j => A i j <= norm s A).
  Proof.
    intros i j ? ?. apply le_of_squares; [apply norm_nonneg|]. rewrite norm_total.
    apply (cell_le_total (fun i j => A i j ^ 2)); auto.
    intros ? ? _ _. apply pow2_ge_0.
  Qed.

  Lemma total_le_norm A : total A <= sqrt (INR n * INR m) * norm s A.
  Proof.
    replace (total A) with (inner s (fun _ _ => 1) A) by (unfold total, inner; sums).
    replace (sqrt _) with (norm s (fun _ _ => 1)); [apply inner_le_norms|].
    unfold norm. rewrite !sum_const, !length_seq. f_equal. ring.
  Qed.

  (** ** Components *)

  Lemma sum_components x :
    sum E x = \sum_(k < r) (column_sum s x k + row_sum s x k).
  Proof. now rewrite sum_entries, sum_swap, sum_plus. Qed.

  Lemma total_component x k :
    total (component x k) = column_sum s x k * row_sum s x k.
  Proof. unfold total, component, column_sum, row_sum. rewrite sum_mult_r. sums. Qed.

  Lemma total_WH x : total (WH s x) = \sum_(k < r) column_sum s x k * row_sum s x k.
  Proof.
    rewrite <- (sum_ext _ _ _ (fun k _ => total_component x k)).
    unfold total, WH. rewrite (sum_swap (seq 0 r)). under. apply sum_swap.
  Qed.

  Section Nonnegative.
    Context (x : point) (nonneg : nonnegative E x).

    Lemma column_sum_nonneg k : (k < r)%nat -> 0 <= column_sum s x k.
    Proof. intros. unfold column_sum. under. auto. Qed.

    Lemma row_sum_nonneg k : (k < r)%nat -> 0 <= row_sum s x k.
    Proof. intros. unfold row_sum. under. auto. Qed.

    Lemma entry_le_column i k :
      (i < n -> k < r -> (x (W i k) <= column_sum s x k)%R)%nat.
    Proof.
      intros ?%in_range ?. apply (term_le_sum _ (fun i => x (W i k))); [index|]; auto.
    Qed.

    Lemma entry_le_row k j : (k < r -> j < m -> (x (H k j) <= row_sum s x k)%R)%nat.
    Proof.
      intros ? ?%in_range. apply (term_le_sum _ (fun j => x (H k j))); [index|]; auto.
    Qed.

    Lemma WH_nonneg : nonnegative_matrix s (WH s x).
    Proof. intros i j ? ?. unfold WH. under. apply Rmult_le_pos; auto. Qed.

    Lemma component_between k : (k < r)%nat ->
      every_cell s (fun i j => 0 <= component x k i j <= WH s x i j).
    Proof.
      intros ? i j ? ?. split; [apply Rmult_le_pos; auto|].
      apply (term_le_sum _ (fun k => component x k i j)); [|now apply in_range].
      index. apply Rmult_le_pos; auto.
    Qed.

    Lemma component_norm k : (k < r)%nat -> norm s (component x k) <= norm s (WH s x).
    Proof.
      intros bound. apply sqrt_le_1_alt. do 2 under.
      now apply pow_incr, component_between.
    Qed.
  End Nonnegative.

  (** ** The threshold *)

  Lemma threshold_nonneg V : 0 <= threshold s V.
  Proof.
    repeat apply Rmult_le_pos; auto using sqrt_pos, pos_INR. lra.
  Qed.

  Lemma above_threshold V C : threshold s V < C ->
    0 < C /\ (2 * INR r) ^ 2 * (sqrt (INR n * INR m) * norm s V) < C ^ 2.
  Proof.
    intros above. pose proof (threshold_nonneg V). split; [lra|].
    replace (_ * (_ * _)) with (threshold s V ^ 2); [nra|].
    unfold threshold. rewrite !Rpow_mult_distr, !pow2_sqrt;
      auto using sqrt_pos, norm_nonneg. ring.
  Qed.

  Lemma nonempty_sizes : nonempty s -> 1 <= INR r /\ 1 <= sqrt (INR n * INR m).
  Proof.
    intros (?%(le_INR 1) & ?%(le_INR 1) & ?%(le_INR 1)). simpl in *.
    split; [easy|]. rewrite <- sqrt_1. apply sqrt_le_1_alt. nra.
  Qed.

  (** Algorithm 1's C is above the threshold unless V = 0. *)
  Lemma algorithm_C_above V : nonempty s -> positive_matrix s V ->
    threshold s V < algorithm_C s V.
  Proof.
    intros sizes positive. destruct (nonempty_sizes sizes), sizes as (? & ? & _).
    assert (0 < norm s V)
      by (apply Rlt_le_trans with (V O O); [apply positive | apply cell_le_norm]; easy).
    enough (0 < threshold s V) by (unfold algorithm_C; lra).
    repeat apply Rmult_lt_0_compat; try apply sqrt_lt_R0; lra.
  Qed.
End Norms.
