(** * The terms of the theorems about a user's data

    With Definitions.v, all that a reader must trust in order to read them. A
    matrix is written as a table of integers over one denominator [D].

      [real a]                the integer [a] as a real number
      [matrix_of D A]         the matrix A/D
      [point_of D X]          the factors X/D
      [distance s x y]        the Euclidean distance, over W and H together
      [local_minimum s V z]   no non-negative pair near [z] has a smaller F *)

From Bignums Require Import BigZ.
From NMF Require Export Definitions.

Definition real (a : bigZ) : R := IZR (BigZ.to_Z a).

Definition table := list (list bigZ).
Definition cell (A : table) (i : nat) : nat -> bigZ :=
  let row := nth i A nil in fun j => nth j row 0%bigZ.

Definition factors := (table * table)%type.
Definition coordinate (X : factors) (e : entry) : bigZ :=
  match e with W i k => cell (fst X) i k | H k j => cell (snd X) k j end.

Definition matrix_of D A : matrix := fun i j => real (cell A i j) / real D.
Definition point_of D X : point := fun e => real (coordinate X e) / real D.

Definition distance s (x y : point) := sqrt (\sum_(e in entries s) (x e - y e) ^ 2).

Definition local_minimum s V (z : point) :=
  nonnegative (entries s) z /\
  exists rho, 0 < rho /\
    forall y, nonnegative (entries s) y -> near (entries s) rho y z -> F s V z <= F s V y.
