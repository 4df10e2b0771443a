(** * Exact arithmetic for the programs

    A program cannot compute with [R]. So each formula is cleared of its
    denominators, and evaluated on big integers.

      [total E a]           the sum of [a] over [E]
      [memo n f]            [f], with its first [n] values computed once
      [cross n p q A B]     AᵀB, for an n×p matrix A and an n×q matrix B
      [at_most a b c d]     a/b ≤ c/d

    Coq evaluates a [let] once, and before a [fun] that follows it. The programs
    use that to keep the search for a row out of their inner loops. *)

From Bignums Require Export BigZ.
From NMF Require Export Certificates.Terms Library.Entries.
Open Scope bool_scope.

Definition integer_matrix := nat -> nat -> bigZ.
Definition integer_point := entry -> bigZ.

Definition total {I} (E : list I) (a : I -> bigZ) : bigZ :=
  fold_right (fun e rest => (a e + rest)%bigZ) 0%bigZ E.
Definition square (a : bigZ) : bigZ := (a * a)%bigZ.
Definition of_nat (n : nat) : bigZ := BigZ.of_Z (Z.of_nat n).

(** ** [real] respects arithmetic and order *)

Lemma real_add a b : real (a + b) = real a + real b.
Proof. unfold real. now rewrite BigZ.spec_add, plus_IZR. Qed.

Lemma real_sub a b : real (a - b) = real a - real b.
Proof. unfold real. now rewrite BigZ.spec_sub, minus_IZR. Qed.

Lemma real_mul a b : real (a * b) = real a * real b.
Proof. unfold real. now rewrite BigZ.spec_mul, mult_IZR. Qed.

Lemma real_square a : real (square a) = real a ^ 2.
Proof. unfold square. rewrite real_mul. ring. Qed.

Lemma real_abs a : real (BigZ.abs a) = Rabs (real a).
Proof. unfold real. now rewrite BigZ.spec_abs, abs_IZR. Qed.

Lemma real_max a b : real (BigZ.max a b) = Rmax (real a) (real b).
Proof.
  unfold real. rewrite BigZ.spec_max. symmetry.
  apply Z.max_case_strong; intros ?%IZR_le; [now apply Rmax_left | now apply Rmax_right].
Qed.

Lemma real_of_Z z : real (BigZ.of_Z z) = IZR z.
Proof. unfold real. now rewrite BigZ.spec_of_Z. Qed.

Lemma real_of_nat n : real (of_nat n) = INR n.
Proof. unfold of_nat. now rewrite real_of_Z, INR_IZR_INZ. Qed.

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

Lemma real_eq a b : (a =? b)%bigZ = true <-> real a = real b.
Proof. rewrite BigZ.spec_eqb, Z.eqb_eq. split; [apply f_equal | apply eq_IZR]. Qed.

Lemma real_positive a : (0 <? a)%bigZ = true -> 0 < real a.
Proof. exact (real_lt 0 a). Qed.

Lemma real_nonneg a : (0 <=? a)%bigZ = true -> 0 <= real a.
Proof. exact (real_le 0 a). Qed.

(** Move [real] inwards through every operation. It matches on the syntax, since
    [rewrite] alone would unfold the big integers' arithmetic to compare terms. *)
Ltac reals :=
  repeat match goal with
  | |- context [real (?a + ?b)%bigZ] => rewrite (real_add a b)
  | |- context [real (?a - ?b)%bigZ] => rewrite (real_sub a b)
  | |- context [real (?a * ?b)%bigZ] => rewrite (real_mul a b)
  | |- context [real (square ?a)] => rewrite (real_square a)
  | |- context [real (BigZ.abs ?a)] => rewrite (real_abs a)
  | |- context [real (BigZ.max ?a ?b)] => rewrite (real_max a b)
  | |- context [real (BigZ.of_Z ?a)] => rewrite (real_of_Z a)
  | |- context [real (of_nat ?a)] => rewrite (real_of_nat a)
  | |- context [real (total ?E ?a)] => rewrite (real_total E a)
  | |- context [real 0] => rewrite real_0
  | |- context [real 2] => rewrite real_2
  end.

(** ** Fractions *)

Lemma times_quotient a d : 0 < d -> a = d * (a / d).
Proof. intros. field. lra. Qed.

Lemma quotient_le a b c d : 0 < b -> 0 < d -> a * d <= c * b -> a / b <= c / d.
Proof.
  intros. apply (Rmult_le_reg_r (b * d)); [nra|].
  replace (a / b * _) with (a * d) by (field; lra).
  now replace (c / d * _) with (c * b) by (field; lra).
Qed.

Definition at_most (a b c d : bigZ) : bool := ((0 <? b) && (0 <? d) && (a * d <=? c * b))%bigZ.

Lemma at_most_is_sound a b c d : at_most a b c d = true -> real a / real b <= real c / real d.
Proof.
  intros [[?%real_positive ?%real_positive]%andb_prop le%real_le]%andb_prop.
  apply quotient_le; [easy..|]. now rewrite <- !real_mul.
Qed.

Definition top (x : QArith_base.Q) := BigZ.of_Z (QArith_base.Qnum x).
Definition bottom (x : QArith_base.Q) := BigZ.of_Z (Z.pos (QArith_base.Qden x)).

Lemma top_over_bottom x : Q2R x = real (top x) / real (bottom x) /\ 0 < real (bottom x).
Proof. unfold top, bottom. reals. split; [easy | now apply IZR_lt]. Qed.

(** ** Tables of values *)

Definition memo {T} n (f : nat -> T) : nat -> T :=
  let values := map f (seq 0 n) in
  fun i => match nth_error values i with Some value => value | None => f i end.

(** In this form it rewrites under binders too. *)
Lemma memo_is_nothing T : @memo T = fun _ f => f.
Proof.
  extensionality n. extensionality f. extensionality i. unfold memo.
  rewrite nth_error_map. destruct (nth_error (seq 0 n) i) as [j|] eqn:found; [|easy].
  assert (i < length (seq 0 n))%nat as bound by (apply nth_error_Some; congruence).
  apply (nth_error_nth _ _ O) in found as <-. rewrite length_seq in bound.
  now rewrite seq_nth.
Qed.

Definition all_cells n m (test : nat -> nat -> bool) : bool :=
  forallb (fun i => forallb (test i) (seq 0 m)) (seq 0 n).

Lemma all_cells_spec s test :
  all_cells (rows s) (cols s) test = true -> every_cell s (fun i j => test i j = true).
Proof.
  unfold all_cells. rewrite forallb_forall. intros all i j row%in_range%all ?%in_range.
  rewrite forallb_forall in row. auto.
Qed.

Definition is_nonnegative s (A : integer_matrix) : bool :=
  all_cells (rows s) (cols s) (fun i => let row := A i in fun j => (0 <=? row j)%bigZ).

(** ** Products *)

(** The shorter list counts as padded with zeros. *)
Fixpoint scalar_product (a b : list bigZ) : bigZ :=
  match a, b with
  | u :: a, v :: b => (u * v + scalar_product a b)%bigZ
  | _, _ => 0%bigZ
  end.

Lemma real_scalar_product {I} (E : list I) a b :
  real (scalar_product (map a E) (map b E)) = \sum_(e in E) real (a e) * real (b e).
Proof.
  induction E as [|e E IH]; [apply real_0|].
  cbn [map scalar_product sum]. reals. now rewrite IH.
Qed.

Definition columns n p (A : integer_matrix) : nat -> list bigZ :=
  let all_rows := map A (seq 0 n) in memo p (fun j => map (fun row => row j) all_rows).

Definition cross n p q (A B : integer_matrix) : integer_matrix :=
  let of_A := columns n p A in
  let of_B := columns n q B in
  memo p (fun j => let a := of_A j in memo q (fun l => scalar_product a (of_B l))).

Lemma real_cross (A' B' : matrix) a b n p q A B j l :
  (forall i j, real (A i j) = a * A' i j) -> (forall i j, real (B i j) = b * B' i j) ->
  real (cross n p q A B j l) = a * b * \sum_(i < n) A' i j * B' i l.
Proof.
  intros first second. unfold cross, columns.
  rewrite !memo_is_nothing, !map_map, real_scalar_product, sum_mult_l. under.
  rewrite first, second. ring.
Qed.

Definition sum_of_squares n m (A : integer_matrix) : bigZ :=
  total (seq 0 n) (fun i => let row := A i in total (seq 0 m) (fun j => square (row j))).

Lemma real_sum_of_squares (A' : matrix) a n m A :
  (forall i j, real (A i j) = a * A' i j) ->
  real (sum_of_squares n m A) = a ^ 2 * \sum_(i < n) \sum_(j < m) A' i j * A' i j.
Proof.
  intros scaled. unfold sum_of_squares. do 2 (reals; rewrite sum_mult_l; under).
  reals. rewrite scaled. ring.
Qed.
