(** * Lemma 1 is false at the origin

    For V = [1] the origin is first-order, with F = 1. With Algorithm 1's C = 4,
    the first-order points of S-NMF have the values 0 and 9. *)

From NMF Require Export Counterexamples.Scalar.

Theorem origin_does_not_lift :
  ~ forall s V x, nonempty s -> positive_matrix s V -> first_order (nmf s V) x ->
      exists c y, s_first_order (nmf s V) (algorithm_C s V) c y /\ F s V y = F s V x.
Proof.
  intros printed.
  destruct (printed scalar (fun _ _ => 1) (fun _ => 0)) as (c & y & [mass first] & equal).
  - apply scalar_nonempty.
  - intros ? ? _ _. lra.
  - apply scalar_kkt. simpl. lra.
  - fields. unfold algorithm_C in mass. rewrite !scalar_value in equal.
    rewrite scalar_sum, scalar_threshold, sqrt_1 in mass by lra.
    apply scalar_first_order in first as (_ & _ & [product|?]); [| |lra].
    + rewrite product in equal. lra.
    + replace y.1 with 2 in equal by lra. replace y.2 with 2 in equal by lra. lra.
Qed.
