(** * Measure zero for Algorithm 1, for every 0 < eps <= 1/2

    Such a step is safe for the rescaled problem, and a weakly second-order point
    of its simplex scales to one of NMF. *)

From NMF Require Export Null.MeasureZero Dynamics.Algorithm.

Lemma two_entries s : nonempty s -> (2 <= length (entries s))%nat.
Proof.
  intros (? & ? & ?).
  apply (NoDup_incl_length (l := [W 0 0; H 0 0])).
  - repeat constructor; simpl; intuition discriminate.
  - intros e [<-|[<-|[]]]; auto.
Qed.

Theorem nmf_measure_zero s V C eps :
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  null_set_of_starts (entries s) (fun x => exists p,
    converges (entries s) (orbit (rescaled s V C) eps x) p /\
    ~ weakly_second_order (nmf s V) (scale C p)).
Proof.
  intros sizes nonneg above range.
  pose proof (rescaled_safe s V C eps sizes nonneg above range) as safe.
  apply (null_subset _ _ _ (polynomial_measure_zero safe (two_entries s sizes))).
  intros x _ (p & limit & saddle). exists p. split; [easy|].
  contradict saddle. eapply rescaled_weakly_second_order; eassumption.
Qed.

(** With strict complementarity, the paper's own notion of second order. *)
Corollary nmf_measure_zero_strict s V C eps :
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  null_set_of_starts (entries s) (fun x => exists p,
    converges (entries s) (orbit (rescaled s V C) eps x) p /\
    strictly_complementary (nmf s V) (scale C p) /\
    ~ second_order (nmf s V) (scale C p)).
Proof.
  intros sizes nonneg above range.
  apply (null_subset _ _ _ (nmf_measure_zero s V C eps sizes nonneg above range)).
  intros x _ (p & ? & ? & ?). eauto 6 using strictly_complementary_second_order.
Qed.
