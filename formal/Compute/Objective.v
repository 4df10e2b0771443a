(** * F in integers

    [cleared_F s D A E X] is D²E⁴F, for V = A/D and the factors X/E. It uses
    F = ‖V‖² − 2⟨WᵀV, H⟩ + ⟨WᵀW, HHᵀ⟩, which multiplies the fewest long numbers:
    a solver's factors may hold entries such as 10⁻³⁰⁰. *)

From NMF Require Export Compute.Integers Certificates.Forms.

Section Program.
  Variables (s : shape) (D : bigZ) (A : integer_matrix) (E : bigZ) (X : integer_point).
  Local Notation n := (rows s).
  Local Notation m := (cols s).
  Local Notation r := (rank s).

  Definition W_of : integer_matrix := fun i k => X (W i k).
  Definition Ht_of : integer_matrix := fun j k => X (H k j).
  Definition WtW := cross n r r W_of W_of.
  Definition HHt := cross m r r Ht_of Ht_of.

  Definition cleared_F : bigZ :=
    let WtV := cross n r m W_of A in
    let (of_W, of_H) := (WtW, HHt) in
    let overlap :=
      total (seq 0 m) (fun j => total (seq 0 r) (fun k => WtV k j * X (H k j)))%bigZ in
    let fit :=
      total (seq 0 r) (fun k => total (seq 0 r) (fun l => of_W k l * of_H k l))%bigZ in
    square (square E) * sum_of_squares n m A - 2 * D * square E * overlap + square D * fit.

  Variables (V : matrix) (x : point).
  Hypothesis A_is_V : forall i j, real (A i j) = real D * V i j.
  Hypothesis X_is_x : forall e, real (X e) = real E * x e.

  Lemma real_WtW k l :
    real (WtW k l) = real E * real E * \sum_(i < n) x (W i k) * x (W i l).
  Proof.
    apply (real_cross (fun i k => x (W i k)) (fun i k => x (W i k))); intros; apply X_is_x.
  Qed.

  Lemma real_HHt k l :
    real (HHt k l) = real E * real E * \sum_(j < m) x (H k j) * x (H l j).
  Proof.
    apply (real_cross (fun j k => x (H k j)) (fun j k => x (H k j))); intros; apply X_is_x.
  Qed.

  Let overlap := \sum_(j < m) \sum_(k < r) (\sum_(i < n) x (W i k) * V i j) * x (H k j).
  Let fit := \sum_(k < r) \sum_(l < r)
    (\sum_(i < n) x (W i k) * x (W i l)) * (\sum_(j < m) x (H k j) * x (H l j)).

  Lemma F_by_products :
    F s V x = \sum_(i < n) \sum_(j < m) V i j * V i j - 2 * overlap + fit.
  Proof.
    replace overlap with (\sum_(i < n) \sum_(j < m) V i j * WH s x i j).
    2: { unfold overlap, WH. rewrite sum_swap. under.
         rewrite (sum_ext _ _ _ (fun i _ => sum_mult_l _ _ _)), sum_swap. sums. }
    replace fit with (\sum_(i < n) \sum_(j < m) WH s x i j ^ 2).
    - unfold F. do 2 (rewrite sum_mult_l, sum_minus, sum_plus; under). ring.
    - rewrite sum_swap. unfold WH, fit.
      rewrite <- (sum_ext _ _ _ (fun j _ =>
        form_gram (seq 0 r) (seq 0 n) (fun i k => x (W i k)) (fun k => x (H k j)))).
      unfold form. rewrite sum_swap. under. rewrite sum_swap. under.
      rewrite (sum_mult_l (seq 0 m)). under. ring.
  Qed.

  Lemma real_cleared_F : real cleared_F = real D ^ 2 * real E ^ 4 * F s V x.
  Proof.
    unfold cleared_F. reals. rewrite F_by_products, (real_sum_of_squares V (real D)) by easy.
    replace (\sum_(j < m) real _) with (real D * real E ^ 2 * overlap).
    replace (\sum_(k < r) real _) with (real E ^ 4 * fit); [ring|].
    - unfold fit. do 2 (rewrite sum_mult_l; under; reals). rewrite real_WtW, real_HHt. ring.
    - unfold overlap. do 2 (rewrite sum_mult_l; under; reals).
      rewrite X_is_x, (real_cross (fun i k => x (W i k)) V (real E) (real D));
        [ring | intros; apply X_is_x | easy].
  Qed.
End Program.

Lemma F_nonneg s V x : 0 <= F s V x.
Proof. unfold F. do 2 under. apply pow2_ge_0. Qed.
