(** * Rational data as integers

    A program cannot compute with [R]. So a matrix is a table of big integers
    over one denominator [D], and each formula is cleared of its denominators.

      [real a]            the integer [a] as a real number
      [matrix_of D A]     the matrix A/D
      [point_of D X]      the factors X/D
      [residual s D A X]  D² (V − WH), in integers *)

From Bignums Require Export BigZ.
From NMF Require Export Library.Entries.

Definition real (a : bigZ) : R := IZR (BigZ.to_Z a).

Definition table := list (list bigZ).
Definition cell (A : table) (i j : nat) : bigZ := nth j (nth i A []) 0%bigZ.

Definition factors := (table * table)%type.
Definition coordinate (X : factors) (e : entry) : bigZ :=
  match e with W i k => cell (fst X) i k | H k j => cell (snd X) k j end.

Definition matrix_of D A : matrix := fun i j => real (cell A i j) / real D.
Definition point_of D X : point := fun e => real (coordinate X e) / real D.

Definition total {I} (E : list I) (a : I -> bigZ) : bigZ :=
  fold_right (fun e rest => (a e + rest)%bigZ) 0%bigZ E.

Definition residual s D A X i j : bigZ :=
  (D * cell A i j - total (seq 0 (rank s))
     (fun k => coordinate X (W i k) * coordinate X (H k j)))%bigZ.

(** ** [real] respects arithmetic and order *)

Lemma real_add a b : real (a + b) = real a + real b.
Proof. unfold real. now rewrite BigZ.spec_add, plus_IZR. Qed.

Lemma real_sub a b : real (a - b) = real a - real b.
Proof. unfold real. now rewrite BigZ.spec_sub, minus_IZR. Qed.

Lemma real_mul a b : real (a * b) = real a * real b.
Proof. unfold real. now rewrite BigZ.spec_mul, mult_IZR. Qed.

Lemma real_0 : real 0 = 0.
Proof. reflexivity. Qed.

Lemma real_2 : real 2 = 2.
Proof. reflexivity. Qed.

Lemma real_total {I} (E : list I) a :
  real (total E a) = \sum_(e in E) real (a e).
Proof.
  induction E as [|e E IH]; [apply real_0|].
  cbn [sum]. rewrite <- IH. apply real_add.
Qed.

Lemma real_lt a b : (a <? b)%bigZ = true -> real a < real b.
Proof. rewrite BigZ.spec_ltb, Z.ltb_lt. apply IZR_lt. Qed.

Lemma real_le a b : (a <=? b)%bigZ = true -> real a <= real b.
Proof. rewrite BigZ.spec_leb, Z.leb_le. apply IZR_le. Qed.

Lemma real_residual s D A X i j : real D <> 0 ->
  real (residual s D A X i j)
  = real D ^ 2 * (matrix_of D A i j - WH s (point_of D X) i j).
Proof.
  intros nonzero. unfold residual, WH, matrix_of, point_of.
  rewrite real_sub, real_mul, real_total, Rmult_minus_distr_l. f_equal.
  - now field.
  - gather. under. rewrite real_mul. now field.
Qed.
