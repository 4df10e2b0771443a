(** * Theorem 1: a bound on the gradient does not give a safe step

    On x + y = 1 put d = x − y and Q = (1 − d²)^N. Its slope is at most of the
    order √N, but its curvature at d = 0 is −2N. So for large N every ε ≥ κ/L
    overshoots the peak, even with the weighted denominator, and Q falls. *)

From NMF Require Export Dynamics.Move.

Lemma bernoulli u k : 0 <= u <= 1 ->
  0 <= (1 - u) ^ k /\ 1 - INR k * u <= (1 - u) ^ k /\ (1 - u) ^ k * (1 + INR k * u) <= 1.
Proof.
  intros. induction k as [|k (? & ? & ?)]; [simpl; lra|].
  rewrite S_INR. simpl. pose proof (pos_INR k).
  assert (0 <= INR k * u ^ 2) by nra. repeat split; nra.
Qed.

Lemma pow_strict a b k : 0 <= a < b -> a ^ S k < b ^ S k.
Proof.
  intros. assert (a ^ k <= b ^ k) by (apply pow_incr; lra).
  assert (0 < b ^ k) by (apply pow_lt; lra). simpl. nra.
Qed.

Lemma naturals_unbounded a : exists k, a < INR k.
Proof.
  destruct (archimed (Rabs a)) as [above _]. exists (Z.to_nat (up (Rabs a))).
  pose proof (Rle_abs a). pose proof (Rabs_pos a).
  rewrite INR_IZR_INZ, Znat.Z2Nat.id; [|apply le_IZR]; lra.
Qed.

Local Notation E := [0; 1]%nat.
Local Notation gap p := (p 0%nat - p 1%nat).

Section Spike.
  Variable k : nat.
  Local Notation N := (INR k + 1).

  (** f = −Q, with the exponent N = k + 1, and its derivative in d. *)
  Let height d := -1 * (1 - d ^ 2) ^ S k.
  Let slope d := 2 * N * (1 - d ^ 2) ^ k * d.

  Lemma spike_exists : exists f : objective nat,
    polynomial_objective f /\ coords f = E /\ forall p, value f p = height (gap p) /\
      grad f p 0%nat = slope (gap p) /\ grad f p 1%nat = - slope (gap p).
  Proof.
    pose proof (seq_NoDup 2 0) as distinct.
    assert (poly : polynomial E (fun p => height (gap p)))
      by (unfold height; poly; simpl; auto).
    destruct (poly_derivatives E _ distinct poly) as (g & h & first & ? & _).
    exists {| coords := E; value p := height (gap p); grad := g; hess := h |}.
    split; [repeat apply conj; simpl; auto|]. split; [easy|]. intros p. split; [easy|].
    pose (g' e := match e with O => slope (gap p) | _ => - slope (gap p) end).
    enough (known : has_gradient E (fun p => height (gap p)) p g').
    { split; refine (gradient_unique E _ p _ g' _ distinct _ (first p) known);
        simpl; auto. }
    intros d. eapply derivative_eq.
    - apply derivable_pt_lim_scal with (a := -1).
      eapply (derivable_pt_lim_comp _ (fun u => u ^ S k));
        [|apply derivable_pt_lim_pow].
      apply (quartic_derivative (1 - gap p ^ 2) (-2 * gap p * gap d) (- gap d ^ 2) 0 0).
    - intros t. unfold mult_real_fct, comp, height, along. do 2 f_equal. ring.
    - cbv beta. cbn [pred sum g']. rewrite S_INR. unfold slope.
      replace (_ + 0 * 0 ^ 4) with (1 - gap p ^ 2) by ring. ring.
  Qed.

  Lemma slope_bound d : (1 <= k)%nat -> -1 <= d <= 1 -> 2 * slope d ^ 2 <= 16 * N.
  Proof.
    intros large%le_INR ?. simpl in large. assert (between : 0 <= d ^ 2 <= 1) by nra.
    destruct (bernoulli _ k between) as (? & _ & ?). unfold slope.
    set (w := (1 - d ^ 2) ^ k) in *. assert (0 <= w * d ^ 2) by nra.
    assert (w <= 1 /\ N * (w * d ^ 2) <= 2) as [? ?] by nra.
    assert (0 <= N * (w * d ^ 2)) by nra.
    assert (w * (N * (w * d ^ 2)) <= 2) by nra. nra.
  Qed.

  Variable f : objective nat.
  Hypotheses (plane : coords f = E) (spike : forall p, value f p = height (gap p) /\
    grad f p 0%nat = slope (gap p) /\ grad f p 1%nat = - slope (gap p)).

  Let on_line d (e : nat) := match e with O => (1 + d) / 2 | _ => (1 - d) / 2 end.

  Lemma on_line_simplex d : -1 <= d <= 1 -> simplex E (on_line d).
  Proof. split; [intros [|?] _|]; simpl; lra. Qed.

  Lemma spike_gradient :
    (1 <= k)%nat -> exists L, largest_gradient f L /\ 0 < L <= sqrt (16 * N).
  Proof.
    intros large. unfold largest_gradient. rewrite plane.
    set (sizes := fun l => exists p, _).
    assert (upper : is_upper_bound sizes (sqrt (16 * N))).
    { intros ? (p & [nonneg mass] & ->). apply sqrt_le_1_alt. cbn [sum] in *.
      destruct (spike p) as (_ & -> & ->).
      assert (0 <= p 0%nat /\ 0 <= p 1%nat) by (split; apply nonneg; simpl; auto).
      pose proof (slope_bound (gap p) large ltac:(lra)). lra. }
    eassert (member : sizes _)
      by (exists (on_line (1 / 2)); split; [apply on_line_simplex; lra | reflexivity]).
    destruct (completeness sizes) as [L lub]; [eexists; eassumption ..|].
    exists L. split; [easy|]. split; [|now apply lub].
    eapply Rlt_le_trans; [apply sqrt_lt_R0 | apply lub, member]. cbn [sum].
    destruct (spike (on_line (1 / 2))) as (_ & -> & ->).
    replace (gap (on_line (1 / 2))) with (1 / 2) by (simpl; lra).
    enough (0 < slope (1 / 2)) by nra. unfold slope. pose proof (pos_INR k).
    pose proof (pow_lt (1 - (1 / 2) ^ 2) k ltac:(lra)). nra.
  Qed.

  Lemma spike_overshoots eps : 3 <= eps * N ->
    exists p, simplex E p /\ simplex E (step f eps p) /\
              value f p < value f (step f eps p).
  Proof.
    intros large. pose proof (pos_INR k). pose (d := / (4 * (eps * N) + 2 * N)).
    assert (d * (4 * (eps * N) + 2 * N) = 1) by (unfold d; field; lra).
    assert (0 < d) by nra. assert (eps * N * d <= 1 / 4 /\ N * d <= 1 / 2) by nra.
    assert (d <= 1 / 2) by nra. assert (between : 0 <= d ^ 2 <= 1) by nra.
    destruct (bernoulli _ k between) as (_ & ? & ?).
    assert (0 <= INR k * d ^ 2 <= 1 / 2) by nra.
    assert (1 / 2 <= (1 - d ^ 2) ^ k <= 1) by nra.
    (* The step takes d to d (1 − a)/(1 − a d²). *)
    pose (a := 2 * (eps * N) * (1 - d ^ 2) ^ k).
    assert (3 <= a <= 2 * (eps * N)) by (unfold a; nra).
    assert (0 < a * d <= 1 / 2) by nra. assert (0 < a * d ^ 2 <= 1 / 2) by nra.
    exists (on_line d). split; [apply on_line_simplex; lra|].
    assert (start : gap (on_line d) = d) by (simpl; lra).
    set (q := step f eps (on_line d)).
    assert (q 0%nat + q 1%nat = 1 /\ gap q * (1 - a * d ^ 2) = d * (1 - a)) as [mass lands].
    { destruct (spike (on_line d)) as (_ & first & second). rewrite start in *.
      unfold q, step. replace (normaliser f eps (on_line d)) with (1 - a * d ^ 2).
      - rewrite first, second. cbn [on_line].
        split; (field_simplify_eq; [|lra]); unfold a, slope; ring.
      - unfold normaliser, mean. rewrite plane. cbn [sum on_line].
        rewrite first, second. unfold a, slope. field. }
    rewrite !(proj1 (spike _)), start. remember (gap q) as d'.
    assert (d * (1 - a) <= -2 * d) by nra. assert (-1 <= d' < - d) by nra.
    split; [split; [intros e [<-|[<-|[]]] | cbn [sum]]; lra|].
    unfold height. pose proof (pow_strict (1 - d' ^ 2) (1 - d ^ 2) k ltac:(nra)). lra.
  Qed.
End Spike.

Theorem gradient_bound_is_not_enough kappa : 0 < kappa ->
  ~ forall (f : objective nat) L, polynomial_objective f ->
    largest_gradient f L -> 0 < L ->
      exists eps, kappa / L <= eps /\
        forall x, simplex (coords f) x -> simplex (coords f) (step f eps x) ->
          value f (step f eps x) <= value f x.
Proof.
  intros ? printed.
  destruct (naturals_unbounded (1 + (12 / kappa) ^ 2)) as [k large].
  assert (0 < 12 / kappa) by (apply Rdiv_lt_0_compat; lra).
  assert (1 <= k)%nat by (apply INR_le; simpl; nra).
  destruct (spike_exists k) as (f & smooth & plane & spike).
  destruct (spike_gradient k f plane spike) as (L & lub & ? & bound); [easy|].
  destruct (printed f L smooth lub) as (eps & lower & descends); [easy|].
  destruct (spike_overshoots k f plane spike eps) as (p & inside & inside' & rises).
  - assert (12 / kappa * kappa = 12) by (field; lra).
    assert (kappa / L * L = kappa) by (field; lra).
    assert (sqrt (16 * (INR k + 1)) ^ 2 = 16 * (INR k + 1)) by (apply pow2_sqrt; nra).
    assert (L ^ 2 <= 16 * (INR k + 1)) by nra.
    assert (L * (12 / kappa) <= 4 * (INR k + 1)) by (apply le_of_squares; nra).
    assert (kappa <= eps * L) by nra. assert (0 < eps) by nra.
    assert (12 <= eps * (L * (12 / kappa))) by nra. nra.
  - rewrite plane in descends. specialize (descends p inside inside'). lra.
Qed.
