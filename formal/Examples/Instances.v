(** * Instances for the examples

    Most are for V = [1] and Algorithm 1's C = 4, so that U = 1/16. *)

From NMF Require Export Counterexamples.Lists Ours.Methods.
From NMF Require Null.OpenSets.
From Coq Require ClassicalEpsilon.

Notation one := (fun _ _ : nat => 1).
Notation unit_problem := (rescaled scalar one 4).

Lemma one_positive : positive_matrix scalar one.
Proof. intros ? ? _ _. lra. Qed.

Lemma one_nonneg : nonnegative_matrix scalar one.
Proof. intros ? ? _ _. lra. Qed.

Lemma four_above : threshold scalar one < 4.
Proof. rewrite scalar_threshold, sqrt_1; lra. Qed.

Lemma half_small : 0 < 1 / 2 <= 1 / 2.
Proof. lra. Qed.

Lemma unit_is_scalar : unit_problem = scalar_nmf (1 / 16).
Proof. unfold rescaled. now replace (4 ^ 2) with 16 by ring. Qed.

Definition start := at_point (3 / 4) (1 / 4).

Lemma start_inside : simplex (entries scalar) start.
Proof. apply scalar_simplex. simpl. lra. Qed.

Lemma start_positive : all_positive (entries scalar) start.
Proof. intros [] _; simpl; lra. Qed.

Lemma start_moves : ~ fixed_point unit_problem (1 / 2) start.
Proof.
  rewrite (fixed_iff_variance
    (rescaled_safe _ _ _ _ scalar_nonempty one_nonneg four_above half_small)).
  - rewrite unit_is_scalar, scalar_variance; simpl; lra.
  - apply start_inside.
Qed.

Definition minimum := at_point (2 - sqrt 3) (2 + sqrt 3).

Lemma minimum_second_order : exists c, s_second_order example 4 c minimum.
Proof. apply second_for_4. auto. Qed.

Lemma middle_first_order : s_first_order example 4 12 (at_point 2 2).
Proof. split; [|apply scalar_kkt]; simpl; lra. Qed.

Lemma ones_first_order : first_order example (at_point 1 1).
Proof. apply orthant_first. lra. Qed.

(** ** Łojasiewicz's inequality holds here, with β = 1/2

    With P = WH, the variance is the value times a weight. Where the weight is 0,
    P is 0 or 1/4, and the value has a local maximum. *)

Lemma lojasiewicz_by_weight {I} (f : objective I) P weight :
  polynomial (coords f) P -> polynomial (coords f) weight ->
  (forall x, simplex (coords f) x ->
     value f x = (1 / 16 - P x) ^ 2 /\ variance f x = weight x * value f x /\
     0 <= P x <= 1 / 4 /\ (0 < weight x \/ P x = 0 \/ P x = 1 / 4)) ->
  lojasiewicz f.
Proof.
  intros poly_P poly_weight facts p (at_p & _ & ? & [?|extreme])%facts.
  - destruct (poly_near _ weight p (weight p / 2) poly_weight) as (rho & ? & close); [lra|].
    pose (K := 2 / weight p). assert (K * weight p = 2) by (unfold K; field; lra).
    assert (0 < K) by nra. exists rho, (sqrt K), (/ 2).
    repeat split; auto using sqrt_lt_R0; try lra.
    intros x (_ & -> & _)%facts ?%close%abs_lt_iff higher.
    rewrite Rpower_sqrt, <- sqrt_mult_alt by lra. apply sqrt_le_1_alt.
    assert (0 <= value f p) by (rewrite at_p; apply pow2_ge_0).
    assert (1 <= K * weight x) by nra. nra.
  - destruct (poly_near _ P p (1 / 16) poly_P) as (rho & ? & close); [lra|].
    exists rho, 1, (1 / 2). repeat split; try lra.
    intros x (-> & _ & ? & _)%facts ?%close%abs_lt_iff higher. exfalso.
    rewrite at_p in higher. destruct extreme; nra.
Qed.

Lemma weight_cases a b : 0 <= a -> 0 <= b -> a + b <= 1 -> 0 <= a * b <= 1 / 4 /\
  (0 < 4 * (a * b) * (a + b - 4 * (a * b)) \/ a * b = 0 \/ a * b = 1 / 4).
Proof.
  intros. pose proof (pow2_ge_0 (a - b)).
  assert (0 <= a * b /\ 4 * (a * b) <= (a + b) ^ 2 <= 1) by nra. split; [lra|].
  destruct (Req_dec (a * b) 0), (Req_dec (a * b) (1 / 4)); auto. left.
  apply Rmult_lt_0_compat; [lra|]. destruct (Req_dec (a + b) 1); [lra|].
  assert (0 < a + b) by nra. nra.
Qed.

Lemma unit_lojasiewicz : lojasiewicz unit_problem.
Proof.
  rewrite unit_is_scalar. apply (lojasiewicz_by_weight _ (fun x => x.1 * x.2)
    (fun x => 4 * (x.1 * x.2) * (x.1 + x.2 - 4 * (x.1 * x.2)))).
  1, 2: poly; simpl; auto.
  intros x (? & ? & mass)%scalar_simplex. split; [apply scalar_value|].
  split; [|apply weight_cases; lra].
  rewrite scalar_variance, mass by easy. f_equal. symmetry. apply scalar_value.
Qed.

Lemma slack_lojasiewicz : lojasiewicz (with_slack unit_problem).
Proof.
  rewrite unit_is_scalar. pose (a := Some (W 0 0)). pose (b := Some (H 0 0)).
  apply (lojasiewicz_by_weight _ (fun x => x a * x b)
    (fun x => 4 * (x a * x b) * (x a + x b - 4 * (x a * x b)))).
  1, 2: poly; simpl; auto.
  intros x [nonneg mass]. simpl in mass. fold a b in mass.
  split; [apply scalar_value|]. split.
  - unfold variance, mean. simpl. unfold F, WH, without_slack. simpl. fold a b.
    replace (x None) with (1 - x a - x b) by lra. ring.
  - assert (0 <= x None) by (apply nonneg; now left).
    apply weight_cases; [apply nonneg; simpl; auto .. | lra].
Qed.

(** ** The printed step size, and a stand-in for the uniform law *)

Definition printed s V := 1 / algorithm_C s V ^ 2.

Lemma printed_uniform : printed_size printed.
Proof. intros s _. exists 1. split; [lra | intros; apply Rle_refl]. Qed.

Lemma printed_large : printed_size_for_large_C printed.
Proof.
  intros s _. exists 1, 1. intros. split; [apply Rdiv_lt_0_compat; nra | apply Rle_refl].
Qed.

Definition charge s (S : point -> Prop) :=
  if decide (null_set_of_starts (entries s) S) then 0 else 1.

Lemma charge_everything : charge scalar (fun _ => True) = 1.
Proof.
  unfold charge. destruct decide as [null|]; [exfalso | easy].
  revert null. now apply (OpenSets.whole_simplex_not_null _ (NoDup_entries scalar)).
Qed.

Lemma charge_null s S : null_set_of_starts (entries s) S -> charge s S = 0.
Proof. unfold charge. now destruct decide. Qed.

(** ** Each of our rules has a run from every start *)
Section Runs.
  Context {I} {f : objective I} (quartic : small_quartic f).
  Local Notation E := (coords f).

  Lemma run_by_choice (rule : (I -> R) -> R -> Prop) x :
    (forall y, exists eta, rule y eta) ->
    exists eta xs, xs O = x /\
      forall t, xs (S t) = advance f (eta t) (xs t) /\ rule (xs t) (eta t).
  Proof.
    intros [size chosen]%ClassicalEpsilon.choice.
    pose (xs t := Nat.iter t (fun y => advance f (size y) y) x).
    exists (fun t => size (xs t)), xs. auto.
  Qed.

  Lemma largest_cap part y (P : R -> Prop) : P 0 ->
    (forall b, P b -> capped f part y b) -> exists b, is_lub P b /\ 0 <= b.
  Proof.
    intros zero caps. destruct (completeness P) as [b lub]; [|eauto|].
    - exists (10 ^ 30). now intros b []%caps.
    - exists b. split; [easy | now apply lub].
  Qed.

  Lemma zero_capped part y : 0 <= part -> capped f part y 0.
  Proof. repeat split; intros; lra. Qed.

  Lemma damped_runs x : exists eta xs, xs O = x /\ damped_run f eta xs.
  Proof.
    destruct (run_by_choice (fun y eta => exists b,
      is_lub (fun b => capped f 1 y b /\ falling_until f y b) b /\ 0 <= b /\ eta = 4 / 5 * b) x)
      as (eta & xs & ? & steps).
    - intros y.
      edestruct (largest_cap 1 y (fun b => capped f 1 y b /\ falling_until f y b))
        as (b & ? & ?); [|easy | eauto].
      split; [apply zero_capped | right; intros]; lra.
    - exists eta, xs. split; [easy|]. intros t. destruct (steps t) as (? & b & ? & ?).
      split; [easy|]. exists b. split; [easy|]. split; [|left]; lra.
  Qed.

  Lemma search_runs x : exists eta xs, xs O = x /\ search_run f eta xs.
  Proof.
    destruct (run_by_choice (fun y eta => exists L, is_lub (capped f (1 / 2) y) L /\
      0 <= eta <= L /\ forall b, 0 <= b <= L ->
        value f (advance f eta y) <= value f (advance f b y)) x) as (eta & xs & ? & steps).
    - intros y. destruct (largest_cap (1 / 2) y (capped f (1 / 2) y)) as (L & ? & ?);
        [apply zero_capped; lra | easy |].
      destruct (continuity_ab_min (fun b => value f (advance f b y)) 0 L) as (eta & ? & ?);
        [easy | | now exists eta, L].
      intros. apply derivable_continuous_pt. eexists. now apply line_derivative.
    - exists eta, xs. split; [easy|]. intros t.
      destruct (steps t) as (-> & L & ? & ? & best).
      split; [easy|]. exists L. split; [easy|]. split; [lra|].
      intros b ?. exists b. split; [|apply best]; lra.
  Qed.
End Runs.
