(** * The derivatives of the rescaled problem are small

    Above the threshold every entry of U = V/C² is at most 1/4. Where the entries
    of W and H sum to 1 or less, the gradient is then at most 1/2 and the Hessian
    at most 2, so every 0 < ε ≤ 1/2 is safe. *)

From NMF Require Export Algebra.Norms Dynamics.ConstantStep.

Definition small_target s (U : matrix) := every_cell s (fun i j => 0 <= U i j <= 1 / 4).

Lemma rescaled_small s V C : nonempty s -> nonnegative_matrix s V ->
  threshold s V < C -> small_target s (fun i j => V i j / C ^ 2).
Proof.
  intros [? ?]%nonempty_sizes nonneg [? above]%above_threshold i j row col.
  pose proof (cell_le_norm s V i j row col). specialize (nonneg i j row col).
  cbv beta in *. set (root := sqrt _) in *.
  assert (V i j <= root * norm s V) by nra.
  assert (4 <= (2 * INR (rank s)) ^ 2) by nra.
  assert (4 * V i j < C ^ 2) by nra.
  assert (V i j / C ^ 2 * C ^ 2 = V i j) by (field; lra).
  assert (0 < C ^ 2) by nra. nra.
Qed.

Section Bounds.
  Context (s : shape) (U : matrix) (x : point).
  Local Notation r := (rank s).
  Local Notation E := (entries s).
  Hypotheses (small : small_target s U) (nonneg : nonnegative E x) (mass : sum E x <= 1).

  Let a := \sum_(k < r) column_sum s x k.
  Let b := \sum_(k < r) row_sum s x k.

  Lemma masses : 0 <= a /\ 0 <= b /\ a + b <= 1.
  Proof.
    unfold a, b. rewrite sum_plus, <- sum_components.
    repeat split; [under .. | easy]; auto using column_sum_nonneg, row_sum_nonneg.
  Qed.

  Lemma component_masses k : (k < r)%nat ->
    0 <= column_sum s x k <= a /\ 0 <= row_sum s x k <= b.
  Proof.
    intros bound. repeat split; auto using column_sum_nonneg, row_sum_nonneg;
      (apply term_le_sum; [index | now apply in_range]);
      auto using column_sum_nonneg, row_sum_nonneg.
  Qed.

  Lemma total_WH_small : total s (WH s x) <= 1 / 4.
  Proof.
    pose proof masses. pose proof (pow2_ge_0 (a - b)).
    apply Rle_trans with (a * b); [|nra]. rewrite total_WH. unfold a at 1.
    rewrite sum_mult_r. under. apply component_masses in range. nra.
  Qed.

  Lemma WH_small : small_target s (WH s x).
  Proof.
    intros i j row col. pose proof (WH_nonneg s x nonneg) as product.
    pose proof (cell_le_total s _ product i j row col). pose proof total_WH_small.
    specialize (product i j row col). cbv beta in *. lra.
  Qed.

  Lemma residual_small : every_cell s (fun i j => Rabs (U i j - WH s x i j) <= 1 / 4).
  Proof.
    intros i j row col. pose proof (WH_small i j row col).
    pose proof (small i j row col). apply abs_le_iff. cbv beta in *. lra.
  Qed.

  Lemma entry_small e : In e E -> Rabs (x e) <= 1.
  Proof.
    intros member. pose proof (term_le_sum E x e nonneg member).
    rewrite Rabs_pos_eq by auto. lra.
  Qed.

  (** Against a row of H or a column of W, a bound on the entries is kept. *)
  Lemma pull_small A K e : every_cell s (fun i j => Rabs (A i j) <= K) -> 0 <= K ->
    In e E -> Rabs (pull s A x e) <= K.
  Proof.
    intros bound ?. pose proof masses.
    destruct e as [i k|k j]; intros [? ?]%in_entries;
      (destruct (component_masses k); [easy|]);
      [ apply Rle_trans with (K * row_sum s x k)
      | apply Rle_trans with (K * column_sum s x k) ]; try nra;
      unfold pull, row_sum, column_sum; gather; under;
      apply abs_mult_le; auto; rewrite Rabs_pos_eq; auto using Rle_refl.
  Qed.

  Lemma gradient_small e : In e E -> Rabs (dF s U x e) <= 1 / 2.
  Proof.
    intros member. rewrite dF_pull.
    apply (pull_small (residual s U x) (1 / 4)), abs_le_iff in member;
      [apply abs_le_iff; lra | apply residual_small | lra].
  Qed.

  Lemma hessian_small e e' : In e E -> In e' E -> Rabs (d2F s U x e e') <= 2.
  Proof.
    assert (mixed : forall i k l j, In (W i k) E -> In (H l j) E ->
      Rabs (d2F s U x (W i k) (H l j)) <= 2).
    { intros i k l j [row ?]%in_entries [? col]%in_entries. pose proof masses.
      assert (0 <= x (W i l) <= a /\ 0 <= x (H k j) <= b).
      { repeat split; auto; (eapply Rle_trans; [|apply component_masses]);
          eauto using entry_le_column, entry_le_row. }
      assert (0 <= x (W i l) * x (H k j) <= 1 / 2) by nra.
      pose proof (residual_small i j row col) as ?%abs_le_iff.
      apply abs_le_iff. simpl. destruct (delta_cases k l) as [[_ ->]|[_ ->]]; lra. }
    assert (gram : forall u v w, Rabs w <= 1 -> Rabs (2 * delta u v * w) <= 2).
    { intros u v w ?%abs_le_iff. apply abs_le_iff.
      destruct (delta_cases u v) as [[_ ->]|[_ ->]]; lra. }
    destruct e as [i k|k j], e' as [i' l|l j']; intros member member';
      [|now apply mixed | now apply mixed|]; apply gram.
    - apply (pull_small (fun _ j => x (H k j)) 1 (W i' l)); [|lra|easy].
      apply in_entries in member as []. intros ? ? ? ?. auto using entry_small.
    - apply (pull_small (fun i _ => x (W i k)) 1 (H l j')); [|lra|easy].
      apply in_entries in member as []. intros ? ? ? ?. auto using entry_small.
  Qed.

  Lemma mean_small : mean (nmf s U) x <= 1 / 4.
  Proof.
    eapply Rle_trans; [|apply total_WH_small]. unfold mean. fields.
    rewrite (sum_ext E _ _ (fun e _ => Rmult_comm _ _)), slope_formula.
    unfold inner, total, residual. gather. apply sum_le. intros i row%in_range.
    gather. apply sum_le. intros j col%in_range. rewrite velocity_self.
    pose proof (WH_small i j row col). pose proof (small i j row col).
    cbv beta in *. nra.
  Qed.
End Bounds.

Lemma small_within s U : small_target s U -> derivatives_within (nmf s U) (1 / 2) 2.
Proof.
  intros small x e e' [nonneg mass%Req_le] ? ?.
  split; [now apply gradient_small | now apply hessian_small].
Qed.

Lemma small_safe s U eps :
  small_target s U -> 0 < eps <= 1 / 2 -> safe_step (nmf s U) (1 / 2) 2 eps.
Proof.
  intros. split; [apply nmf_polynomial|]. split; [now apply small_within | lra].
Qed.

Theorem rescaled_safe s V C eps : nonempty s -> nonnegative_matrix s V ->
  threshold s V < C -> 0 < eps <= 1 / 2 -> safe_step (rescaled s V C) (1 / 2) 2 eps.
Proof. intros. now apply small_safe; [apply rescaled_small|]. Qed.
