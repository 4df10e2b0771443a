(** * The hypotheses of our own guarantees can be met

    On V = [1], each method has a run from a positive start, and it converges. *)

From NMF Require Import Examples.Instances.
From NMF Require Import Ours.Guarantees.

Local Notation f := unit_problem.
Local Notation g := (with_slack unit_problem).
Local Hint Resolve scalar_nonempty one_nonneg four_above half_small : core.
Local Hint Resolve start_inside start_positive unit_lojasiewicz : core.

Definition thirds (_ : option entry) := 1 / 3.

Lemma thirds_inside : simplex (coords g) thirds.
Proof. unfold thirds. split; [intros ? _ | simpl]; lra. Qed.

Lemma thirds_positive : all_positive (coords g) thirds.
Proof. intros ? _. unfold thirds. lra. Qed.

Local Hint Resolve thirds_inside thirds_positive slack_lojasiewicz : core.
Local Notation plain := (plain_quartic scalar one 4 scalar_nonempty one_nonneg four_above).
Local Notation roomy :=
  (rescaled_slack_quartic scalar one 4 scalar_nonempty one_nonneg four_above).

Example slack_met : exists p, converges (coords g) (orbit g (1 / 2) thirds) p /\
  0 < p None /\ first_order example (scale 4 (without_slack p)).
Proof.
  destruct (slack scalar one 4) with (eps := 1 / 2) (x := thirds)
    as [(_ & _ & _ & _ & [p ?]) limits]; auto.
  exists p. split; [easy | now apply limits].
Qed.

Example slack_measure_met : null_set_of_starts (coords g) (fun x => exists p,
  converges (coords g) (orbit g (1 / 2) x) p /\
  ~ weakly_second_order example (scale 4 (without_slack p))).
Proof. apply slack_measure; auto. Qed.

Example damped_with_slack_met : exists eta xs p, damped_run g eta xs /\
  xs O = thirds /\ converges (coords g) xs p /\
  0 < p None /\ first_order example (scale 4 (without_slack p)).
Proof.
  destruct (damped_runs (f := g) thirds) as (eta & xs & first & ?).
  destruct (damped_with_slack scalar one 4) with (eta := eta) (xs := xs)
    as [(_ & _ & _ & _ & [p ?]) limits]; rewrite ?first in *; auto.
  exists eta, xs, p. do 3 (split; [easy|]). now apply limits.
Qed.

Example search_with_slack_met : exists eta xs p, search_run g eta xs /\
  xs O = thirds /\ converges (coords g) xs p /\
  0 < p None /\ first_order example (scale 4 (without_slack p)).
Proof.
  destruct (search_runs roomy thirds) as (eta & xs & first & ?).
  destruct (search_with_slack scalar one 4) with (eta := eta) (xs := xs)
    as [(_ & _ & _ & _ & [p ?]) limits]; rewrite ?first in *; auto.
  exists eta, xs, p. do 3 (split; [easy|]). now apply limits.
Qed.

Lemma start_unbalanced : column_sum scalar start 0 <> row_sum scalar start 0.
Proof. unfold column_sum, row_sum. simpl. lra. Qed.

Example damped_met : exists eta xs p, damped_run f eta xs /\ xs O = start /\
  converges (coords f) xs p /\ first_order example (scale 4 p).
Proof.
  destruct (damped_runs (f := f) start) as (eta & xs & first & ?).
  destruct (damped scalar one 4) with (eta := eta) (xs := xs)
    as [(_ & _ & _ & _ & [p ?]) limits]; rewrite ?first in *; auto.
  exists eta, xs, p. do 3 (split; [easy|]).
  apply (limits p) with (k := O); auto using start_unbalanced.
Qed.

Example search_met : exists eta xs p, search_run f eta xs /\ xs O = start /\
  converges (coords f) xs p /\ first_order example (scale 4 p).
Proof.
  destruct (search_runs plain start) as (eta & xs & first & ?).
  destruct (search scalar one 4) with (eta := eta) (xs := xs)
    as [(_ & _ & _ & _ & [p ?]) limits]; rewrite ?first in *; auto.
  exists eta, xs, p. do 3 (split; [easy|]).
  apply (limits p) with (k := O); auto using start_unbalanced.
Qed.

(** ** The momentum rule. At (1/2, 1/2), N/D is 4, so the factor 5/4 is safe. *)

Lemma five_quarters_safe : safe_factors scalar one (fun _ => 1 / 2) (fun _ => 5 / 4).
Proof. intros e [<-|[<-|[]]]; left; unfold WH; simpl; lra. Qed.

Example momentum_safe_step_met :
  F scalar one (fun _ => 1 / 2 * (5 / 4)) < F scalar one (fun _ => 1 / 2).
Proof.
  eapply Rle_lt_trans.
  - apply (momentum_safe_step scalar one (fun _ => 1 / 2) (fun _ => 5 / 4));
      [easy | intros ? _; lra | apply five_quarters_safe].
  - unfold WH. simpl. lra.
Qed.

(** The run W = 1 − 2⁻ᵗ, H = 1, in which every trial point passes. *)
Example momentum_met : exists xs : nat -> point,
  (forall t, momentum_step scalar one (xs t) (xs (S t))) /\
  F scalar one (xs 1%nat) <= F scalar one (xs O).
Proof.
  set (xs t := at_point (1 - (1 / 2) ^ t) 1).
  assert (small : forall t, 0 < (1 / 2) ^ t <= 1) by (induction t; simpl; lra).
  assert (inside : forall t, nonnegative (entries scalar) (xs t)).
  { intros t e [<-|[<-|[]]]; specialize (small t); simpl; lra. }
  assert (steps : forall t, momentum_step scalar one (xs t) (xs (S t))).
  { left. split; [easy|]. specialize (small t). unfold F, WH. simpl. nra. }
  exists xs. split; [easy|]. now apply (momentum scalar one xs).
Qed.
