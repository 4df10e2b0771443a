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

(** ** Łojasiewicz's inequality holds here, with β = 1/2 *)

Lemma unit_lojasiewicz : lojasiewicz unit_problem.
Proof.
  rewrite unit_is_scalar. intros p inside%scalar_simplex.
  pose (P (x : point) := x.1 * x.2). pose (weight x := 4 * P x * (1 - 4 * P x)).
  assert (range : forall x, 0 <= x.1 /\ 0 <= x.2 /\ x.1 + x.2 = 1 -> 0 <= P x <= 1 / 4).
  { intros x ?. pose proof (pow2_ge_0 (x.1 - x.2)). unfold P. nra. }
  unfold lojasiewicz_at. cbn [scalar_nmf nmf value coords].
  destruct (Req_dec (weight p) 0) as [zero|?].
  - (* The ends and the middle are local maxima. *)
    destruct (poly_near (entries scalar) P p (1 / 16)) as (rho & ? & close);
      [unfold P; poly; simpl; auto | lra |].
    exists rho, 1, (1 / 2). repeat split; try lra.
    intros x ?%scalar_simplex%range ?%close%abs_lt_iff. rewrite !scalar_value.
    fold (P x) (P p). intros higher. exfalso.
    apply Rmult_integral in zero as [?|?]; nra.
  - assert (0 < weight p) by (apply range in inside; unfold weight in *; nra).
    destruct (poly_near (entries scalar) weight p (weight p / 2)) as (rho & ? & close);
      [unfold weight, P; poly; simpl; auto | lra |].
    pose (K := 2 / weight p). assert (K * weight p = 2) by (unfold K; field; lra).
    assert (0 < K) by nra. exists rho, (sqrt K), (/ 2).
    repeat split; auto using sqrt_lt_R0; try lra.
    intros x (_ & _ & mass)%scalar_simplex ?%close%abs_lt_iff higher.
    rewrite Rpower_sqrt, <- sqrt_mult_alt by lra. apply sqrt_le_1_alt.
    rewrite scalar_variance, !scalar_value by easy. fold (P x) (P p) (weight x).
    pose proof (pow2_ge_0 (1 / 16 - P p)). pose proof (pow2_ge_0 (1 / 16 - P x)).
    assert (1 <= K * weight x) by nra. nra.
Qed.

(** ** The printed step size, and a stand-in for the uniform law *)

Definition printed s V := 1 / algorithm_C s V ^ 2.

Lemma printed_uniform : printed_size printed.
Proof. exists 1. split; [lra | intros; apply Rle_refl]. Qed.

Lemma printed_large : printed_size_for_large_C printed.
Proof.
  exists 1, 1. intros. split; [apply Rdiv_lt_0_compat; nra | apply Rle_refl].
Qed.

Definition charge s (S : point -> Prop) :=
  if decide (null_set_of_starts (entries s) S) then 0 else 1.

Lemma charge_everything : charge scalar (fun _ => True) = 1.
Proof.
  unfold charge. destruct decide as [null|]; [exfalso | easy].
  revert null. now apply (OpenSets.simplex_not_null _ (NoDup_entries scalar)).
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
