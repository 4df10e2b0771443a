(** * Almost no start converges to a saddle

    For any polynomial on a simplex. An orbit with such a limit ends up staying
    near a saddle, and few orbits do that. The step pulls those few back to few,
    and countably many saddles are enough. *)

From NMF Require Export Null.Linearisation Null.Invertible.

Section MeasureZero.
  Context {I} {f : objective I} {G M eps : R} (safe : safe_step f G M eps).
  Local Notation E := (coords f).
  Local Notation T := (step f eps).
  Hypothesis dimension : (2 <= length E)%nat.

  (** The orbit of [x] tends to a point near which few orbits stay. *)
  Definition tends_to_repeller x := exists p rho,
    converges E (orbit f eps x) p /\ 0 < rho /\ negligible E (stays E T p rho).

  Lemma orbit_plus x s t : orbit f eps (orbit f eps x s) t = orbit f eps x (t + s).
  Proof. induction t as [|t IH]; [easy|]. simpl plus. now rewrite !orbit_S, IH. Qed.

  Lemma negligible_eventually S : locally_invertible E T -> negligible E S ->
    negligible E (fun x => exists t, S (orbit f eps x t)).
  Proof.
    intros invertible small. apply negligible_union. intros t. revert S small.
    induction t as [|t IH]; intros S small; [easy|].
    apply (IH (fun x => S (T x))). now apply negligible_preimage.
  Qed.

  (** Sort the limits by their radius, and then by the cell that holds them. One
      limit in each class serves for the whole class. *)
  Lemma repellers_negligible :
    locally_invertible E T -> negligible E tends_to_repeller.
  Proof.
    intros invertible.
    set (class n (cell : (I -> R) -> Prop) x := exists p rho,
      converges E (orbit f eps x) p /\ cell p /\
      2 * (/ 2) ^ n < rho /\ negligible E (stays E T p rho)).
    apply negligible_subset with (fun x => exists n, class n (simplex E) x).
    - apply negligible_union. intros n.
      assert (radius : 0 < (/ 2) ^ n) by (apply pow_lt; lra).
      destruct (simplex_cells E _ radius) as (cell & narrow & covered).
      apply negligible_subset with (fun x => exists c, class n (cell c) x).
      2: { intros x _ (p & rho & ? & [c ?]%covered & ?). now exists c, p, rho. }
      apply negligible_union. intros c. apply negligible_inhabited; [easy|].
      intros _ _ (p & rho & _ & here & wide & small).
      apply (negligible_subset _ _ _ (negligible_eventually _ invertible small)).
      intros x _ (q & _ & limit & here' & _).
      destruct (converges_distance E _ _ _ limit radius) as [s late].
      exists s. intros t. change (distance E (orbit f eps (orbit f eps x s) t) p < rho).
      rewrite orbit_plus. specialize (late (t + s)%nat ltac:(lia)).
      pose proof (narrow c q p here' here).
      pose proof (distance_triangle E (orbit f eps x (t + s)) q p). lra.
    - intros x inside (p & rho & limit & radius & small).
      destruct (pow_lt_1_zero (/ 2) ltac:(abs_lra) (rho / 2)) as [n fine]; [lra|].
      specialize (fine n (le_n n)). exists n, p, rho.
      destruct (orbit_limit_fixed safe x p inside limit).
      assert (2 * (/ 2) ^ n < rho) by abs_lra. auto.
  Qed.

  (** The starts whose limit is not weakly second-order on the simplex. *)
  Definition bad_start x := exists p,
    converges E (orbit f eps x) p /\ ~ s_weakly_second_order f 1 (mean f p) p.

  Lemma bad_start_repelled x :
    simplex E x -> all_positive E x -> bad_start x -> tends_to_repeller x.
  Proof.
    intros inside positive (p & limit & saddle).
    pose proof (orbit_limit_first_order safe x p inside positive limit) as first.
    destruct (orbit_limit_fixed safe x p inside limit) as [inside' _].
    apply NNPP. intros attracts. apply saddle. split; [easy|].
    intros v supported tangent. apply Rnot_lt_le. intros negative.
    destruct (saddle_repels safe p inside' (proj2 first) v) as [rho ?]; trivial.
    apply attracts. now exists p, rho.
  Qed.

  Theorem bad_starts_negligible L : 0 <= L -> mean_square_lipschitz f L ->
    eps * (G + L) < 1 -> negligible E bad_start.
  Proof.
    intros nonneg lipschitz short. eapply negligible_subset.
    - apply negligible_or.
      + apply (negligible_boundary E dimension), safe.
      + apply repellers_negligible, (step_invertible safe L nonneg lipschitz short).
    - intros x inside bad.
      destruct (classic (all_positive E x)); auto using bad_start_repelled.
  Qed.
End MeasureZero.

(** Part 4 of the repaired Theorem 1, with [M] in the place of [M / 2]. *)
Theorem polynomial_measure_zero {I} (f : objective I) G M eps :
  polynomial_objective f -> derivatives_within f G M ->
  (2 <= length (coords f))%nat -> 0 <= M -> 0 < eps -> eps * (G + M) < 1 ->
  null_set_of_starts (coords f) (fun x => exists p,
    converges (coords f) (orbit f eps x) p /\
    ~ s_weakly_second_order f 1 (mean f p) p).
Proof.
  intros smooth bounds dimension nonneg positive short.
  assert (safe : safe_step f G M eps) by (repeat (split; [easy|]); nra).
  apply negligible_null, (bad_starts_negligible safe dimension M); trivial.
  apply (hessian_lipschitz safe).
Qed.
