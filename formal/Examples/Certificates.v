(** * Each checker accepts something

    V is diag(2, 1) and the rank is 1. The least F is 1, at W = (2, 0)ᵀ and
    H = (1, 0). There is a saddle at W = (0, 1)ᵀ and H = (0, 1), where F = 4. *)

From Coq Require Import QArith.
From Bignums Require Import BigZ.
From NMF Require Import Certificates.Terms Statements.
Local Open Scope R_scope.

Local Notation s := (Shape 2 2 1).
Definition pair_of (w w' h h' : bigZ) : factors :=
  ((w :: nil) :: (w' :: nil) :: nil, (h :: h' :: nil) :: nil).
Definition diagonal : table := ((2 :: 0 :: nil) :: (0 :: 1 :: nil) :: nil)%bigZ.
Definition best := pair_of 2 0 1 0.
Definition saddle := pair_of 0 1 0 1.
Local Notation V := (matrix_of 1 diagonal).

Example certificate_witness_met : F s V (point_of 1 best) < F s V (point_of 1 saddle).
Proof. apply certificate_witness. now vm_compute. Qed.

(** B = (1.7, 0) leaves t = 4 − 1.7², and the bound 5 − t − 1.7² = 1. *)
Example certificate_lower_bound_met y : nonnegative (entries s) y -> Q2R 1 <= F s V y.
Proof.
  apply (certificate_lower_bound s 1 diagonal 1 best 1 0
           (Bound.Certificate 1 nil 10 ((17 :: 0 :: nil) :: nil)%bigZ nil)).
  now vm_compute.
Qed.

(** H's first entry is held. The Hessian on the other three is [2 0 0; 0 2 −2; 0 −2 8]. *)
Example certificate_local_minimum_met :
  exists z, local_minimum s V z /\ distance s z (point_of 1 best) <= Q2R 0.
Proof.
  pose (cholesky := Cholesky.Hint 1 100000
    (((1304 :: nil) :: nil) :: ((1304 :: nil) :: nil) :: nil)%bigZ
    ((nil :: (2312 :: nil) :: nil) :: nil)%bigZ
    (((804 :: nil) :: nil) :: ((804 :: nil) :: nil) :: nil)%bigZ 20).
  apply (certificate_local_minimum s 1 diagonal 1 best 0
    (Minimum.Certificate 1 best 0 (pair_of 1 1 0 1) (0 :: nil)%nat
       1000 (pair_of 1999 0 999 0) (pair_of 2001 1 1001 1) 1 cholesky)).
  now vm_compute.
Qed.
