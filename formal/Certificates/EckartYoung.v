(** * A lower bound on F

    If AᵀA ⪯ tI + BᵀB, then no matrix of rank r is nearer to A than
    ‖A‖² − rt − ‖B‖². That is the bound of Eckart and Young, from a certificate.
    The proof needs no spectral theorem: it projects out one row of the second
    factor at a time. Here a matrix is its rows, each with [m] entries.

      [squares n A]     ‖A‖², over the first [n] rows
      [stretch n A y]   ‖Ay‖²
      [without h a]     the part of [a] that is orthogonal to [h] *)

From NMF Require Export Certificates.Forms Library.Entries.

Section Rows.
  Variable m : nat.
  Local Notation "a · b" := (dot (seq 0 m) a b) (at level 29, no associativity).
  Implicit Types (a b h y : nat -> R) (A B : matrix).

  Definition squares n A := \sum_(i < n) A i · A i.
  Definition stretch n A y := \sum_(i < n) (A i · y) ^ 2.
  Definition without h a : nat -> R := fun j => a j - a · h * / (h · h) * h j.

  Lemma squares_nonneg n A : 0 <= squares n A.
  Proof. unfold squares. under. apply dot_nonneg. Qed.

  Lemma stretch_nonneg n A y : 0 <= stretch n A y.
  Proof. unfold stretch. under. apply pow2_ge_0. Qed.

  (** ** Projection. Since 1/0 = 0, the zero vector needs no case of its own. *)

  Lemma inverse_cases h :
    h · h = 0 /\ / (h · h) = 0 \/ 0 < / (h · h) /\ h · h * / (h · h) = 1.
  Proof.
    destruct (dot_nonneg (seq 0 m) h) as [?|<-]; [right|left]; auto using Rinv_0 with real.
  Qed.

  Lemma inverse_nonneg h : 0 <= / (h · h).
  Proof. destruct (inverse_cases h); lra. Qed.

  Lemma without_dot h a b : without h a · b = a · b - a · h * / (h · h) * h · b.
  Proof.
    unfold without. generalize (a · h * / (h · h)). intros c. unfold dot.
    rewrite sum_mult_l, sum_minus. under. ring.
  Qed.

  Lemma without_adjoint h a b : without h a · b = a · without h b.
  Proof.
    rewrite (dot_sym _ a), !without_dot, (dot_sym _ b a), (dot_sym _ b h), (dot_sym _ h a).
    ring.
  Qed.

  Lemma without_norm h a : without h a · without h a = a · a - (a · h) ^ 2 * / (h · h).
  Proof.
    rewrite without_dot, !(dot_sym _ _ (without h a)), !without_dot.
    destruct (inverse_cases h) as [[_ ->]|[_ one]]; [ring|].
    rewrite (Rmult_assoc _ _ (h · h)), (Rmult_comm _ (h · h)), one, (dot_sym _ h a). ring.
  Qed.

  Lemma without_itself h j : (j < m)%nat -> without h h j = 0.
  Proof.
    intros small%in_range%(square_le_dot _ h). unfold without.
    destruct (inverse_cases h) as [[zero _]|[_ ->]]; [|ring].
    replace (h j) with 0 by nra. ring.
  Qed.

  Lemma without_linear h a r u (Y : matrix) j :
    without h (fun j => a j - \sum_(k < r) u k * Y k j) j
    = without h a j - \sum_(k < r) u k * without h (Y k) j.
  Proof.
    unfold without. generalize (/ (h · h)). intros c.
    replace (_ · h) with (a · h - \sum_(k < r) u k * Y k · h).
    - enough (\sum_(k < r) u k * (Y k j - Y k · h * c * h j)
              = \sum_(k < r) u k * Y k j - (\sum_(k < r) u k * Y k · h) * (c * h j))
        as -> by ring.
      rewrite sum_mult_r, sum_minus. under. ring.
    - unfold dot. rewrite (sum_ext (seq 0 r) _ _ (fun k _ => sum_mult_l _ _ _)).
      rewrite sum_swap, sum_minus. under. rewrite Rmult_minus_distr_r, sum_mult_r.
      f_equal. under. ring.
  Qed.

  Lemma squares_without n A h :
    squares n (fun i => without h (A i)) = squares n A - stretch n A h * / (h · h).
  Proof. unfold squares, stretch. rewrite sum_mult_r, sum_minus. under. apply without_norm. Qed.

  (** ** The induction on the rank *)

  Definition dominated n A t p B := forall y, stretch n A y <= t * y · y + stretch p B y.

  Lemma dominated_without n A t p B h : 0 <= t -> dominated n A t p B ->
    dominated n (fun i => without h (A i)) t p (fun i => without h (B i)).
  Proof.
    intros ? bound y. specialize (bound (without h y)). unfold stretch in *.
    rewrite !(sum_ext _ _ _ (fun i _ => f_equal (fun v => v ^ 2) (without_adjoint h _ y))).
    rewrite without_norm in bound.
    pose proof (Rmult_le_pos _ _ (pow2_ge_0 (y · h)) (inverse_nonneg h)). nra.
  Qed.

  Definition error A r (U Y : matrix) : matrix :=
    fun i j => A i j - \sum_(k < r) U i k * Y k j.

  (** Projecting out the last row of [Y] lowers the rank, and cannot raise the error. *)
  Lemma error_without n A r U Y : let h := Y r in
    squares n (error (fun i => without h (A i)) r U (fun k => without h (Y k)))
    <= squares n (error A (S r) U Y).
  Proof.
    intros h. apply Rle_trans with (squares n (fun i => without h (error A (S r) U Y i))).
    - right. unfold squares, dot, error. do 2 under.
      rewrite without_linear, sum_S. fold h. rewrite without_itself by easy. ring.
    - rewrite squares_without.
      pose proof (Rmult_le_pos _ _ (stretch_nonneg n (error A (S r) U Y) h) (inverse_nonneg h)).
      lra.
  Qed.

  Theorem eckart_young n t p r U : 0 <= t -> forall A B Y, dominated n A t p B ->
    squares n A - INR r * t - squares p B <= squares n (error A r U Y).
  Proof.
    intros nonneg. induction r as [|r IH]; intros A B Y bound.
    - replace (squares n (error A 0 U Y)) with (squares n A).
      + pose proof (squares_nonneg p B). simpl. lra.
      + unfold squares, dot, error. do 2 under. simpl. ring.
    - eapply Rle_trans; [|apply error_without]. set (h := Y r).
      eapply Rle_trans; [|apply IH, dominated_without, bound; easy].
      rewrite !squares_without, S_INR. specialize (bound h).
      destruct (inverse_cases h) as [[_ ->]|[positive one]]; [lra|].
      apply (Rmult_le_compat_r (/ (h · h))) in bound; [|lra].
      rewrite Rmult_plus_distr_r, Rmult_assoc, one in bound. lra.
  Qed.
End Rows.

(** ** For non-negative factors, V may be raised first *)

Definition gram n (A : matrix) : matrix := fun j l => \sum_(i < n) A i j * A i l.

Lemma gram_sym n A j l : gram n A j l = gram n A l j.
Proof. unfold gram. under. ring. Qed.

Section LowerBound.
  Variables (s : shape) (V A B L : matrix) (p q : nat) (t : R).
  Local Notation n := (rows s).
  Local Notation m := (cols s).

  Hypothesis above : every_cell s (fun i j => V i j <= A i j).
  Hypothesis t_nonneg : 0 <= t.
  Hypothesis row_sums : forall j, (j < m)%nat ->
    \sum_(l < m) Rabs (gram n A j l + gram q L j l - gram p B j l) <= t.

  Lemma certificate_dominates : dominated m n A t p B.
  Proof.
    intros y. pose proof (stretch_nonneg m q L y) as nonneg. revert nonneg.
    unfold stretch. rewrite <- !form_gram. fold (gram n A) (gram p B) (gram q L).
    enough (form (seq 0 m) (fun j l => gram n A j l + gram q L j l - gram p B j l) y
            <= t * dot (seq 0 m) y y) as bound by (rewrite form_minus, form_plus in bound; lra).
    apply gershgorin; [|index; auto].
    intros j l _ _. now rewrite !(gram_sym _ _ j l).
  Qed.

  (** F(V) − ‖V‖² ≥ F(A) − ‖A‖², because WH ≥ 0. *)
  Theorem lower_bound x : nonnegative (entries s) x ->
    squares m n V - INR (rank s) * t - squares m p B <= F s V x.
  Proof.
    intros feasible. pose (U i k := x (W i k)). pose (Y k j := x (H k j)).
    pose proof (eckart_young m n t p (rank s) U t_nonneg A B Y certificate_dominates).
    enough (squares m n (error A (rank s) U Y) + squares m n V <= F s V x + squares m n A)
      by lra.
    unfold squares, dot, F. rewrite !sum_plus. apply sum_le. intros i ?%in_range.
    rewrite !sum_plus. apply sum_le. intros j ?%in_range.
    change (error A (rank s) U Y i j) with (A i j - WH s x i j).
    assert (0 <= WH s x i j) by (unfold WH; under; apply Rmult_le_pos; auto).
    assert (V i j <= A i j) by auto. nra.
  Qed.
End LowerBound.
