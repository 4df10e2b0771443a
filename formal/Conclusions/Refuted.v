(** * From open sets of starts to the negation of "measure zero"

    The traps are open sets, and an open set is not null. *)

From NMF Require Import Dynamics.Algorithm Counterexamples.Wedge.
From NMF Require Null.OpenSets Trap.Main.

Theorem theorem_1_measure :
  ~ forall f : objective nat, polynomial_objective f -> (2 <= length (coords f))%nat ->
      exists eps, 0 < eps /\ null_set_of_starts (coords f) (fun x => exists p,
        converges (coords f) (orbit f eps x) p /\ ~ exists c, s_second_order f 1 c p).
Proof.
  intros printed.
  destruct (printed saddle saddle_polynomial) as (eps & positive & null);
    [simpl; auto|].
  revert null. apply OpenSets.open_set_not_null;
    [apply saddle_polynomial | exact (wedge_is_trapped eps positive)].
Qed.

Section Algorithm.
  Local Notation s3 := (Shape 3 3 2).
  Let V3 c : matrix :=
    fun i j => c * nth j (nth i [[1; 2; 8]; [13; 1; 3]; [11; 12; 2]] []) 0.
  Let sizes : nonempty s3. Proof. repeat split; simpl; lia. Qed.

  Let ends s V eps x :=
    converges (entries s) (orbit (rescaled s V (algorithm_C s V)) eps x).
  Let good s V p := second_order (nmf s V) (scale (algorithm_C s V) p).

  (** For some V, no null set holds all the starts that end at a saddle. *)
  Let refuted (eps : shape -> matrix -> R) :=
    exists s V, nonempty s /\ positive_matrix s V /\ forall S : point -> Prop,
      (forall x p, ends s V (eps s V) x p ->
         (forall p, ends s V (eps s V) x p -> ~ good s V p) -> S x) ->
      ~ null_set_of_starts (entries s) S.

  Lemma small_is_refuted eps c : 0 < c -> 0 < eps s3 (V3 c) <= 1 / 2 -> refuted eps.
  Proof.
    intros scale small. pose proof (Main.multiple_positive c scale) as positive.
    exists s3, (V3 c). do 2 (split; [easy|]). intros S holds.
    apply (OpenSets.open_set_not_null _ _ (NoDup_entries s3)).
    apply (Main.open_set_weaken _ _ _ (Main.every_limit_is_the_saddle c _ _ scale
             (algorithm_C_above _ _ sizes positive) small)).
    intros x [[p limit] saddle]. apply (holds x p limit). intros p' ?. now apply saddle.
  Qed.

  (** A large multiple of the matrix has a large C, and so a small printed ε. *)
  Lemma printed_is_refuted eps : printed_size_for_large_C eps -> refuted eps.
  Proof.
    intros rule. specialize (rule s3 sizes) as (kappa & C0 & rule).
    pose (c := 1 + Rabs kappa + C0 ^ 2).
    pose proof (Rle_abs kappa). pose proof (Rabs_pos kappa).
    assert (1 <= c /\ kappa <= c /\ C0 ^ 2 <= c) as (? & ? & ?) by (unfold c; nra).
    assert (positive : positive_matrix s3 (V3 c)) by (apply Main.multiple_positive; lra).
    apply (small_is_refuted eps c); [lra|].
    pose proof (algorithm_C_above _ _ sizes positive) as [? large]%above_threshold.
    pose proof (cell_le_norm s3 (V3 c) 0%nat 0%nat) as first_cell.
    destruct (nonempty_sizes s3 sizes) as [_ ?]. specialize (rule _ positive).
    set (C := algorithm_C _ _) in *. set (root := sqrt _) in *.
    assert (c <= norm s3 (V3 c))
      by (rewrite <- (Rmult_1_r c) at 1; apply first_cell; simpl; lia).
    simpl INR in large. assert (16 * c <= C ^ 2) by nra.
    assert (kappa / C ^ 2 * C ^ 2 = kappa) by (field; lra).
    destruct rule; [apply le_of_squares; lra | nra].
  Qed.

  Lemma theorem_fails eps : refuted eps ->
    ~ forall s V, nonempty s -> positive_matrix s V -> null_set_of_starts (entries s)
        (fun x => exists p, ends s V (eps s V) x p /\ ~ good s V p).
  Proof.
    intros (s & V & sizes' & positive & large) printed.
    refine (large _ _ (printed s V sizes' positive)). eauto.
  Qed.

  Definition printed_size_fails eps rule :=
    theorem_fails eps (printed_is_refuted eps rule).
  Definition small_size_fails eps small :=
    theorem_fails _ (small_is_refuted (fun _ _ => eps) 1 Rlt_0_1 small).

  Theorem corollary_fails eps : printed_size_for_large_C eps ->
    ~ forall s V, nonempty s -> positive_matrix s V -> null_set_of_starts (entries s)
        (fun x => (exists p, ends s V (eps s V) x p) /\
                  ~ exists p, ends s V (eps s V) x p /\ good s V p).
  Proof.
    intros (s & V & sizes' & positive & large)%printed_is_refuted printed.
    refine (large _ _ (printed s V sizes' positive)). intros x p limit saddle.
    split; [eauto | now intros (? & ?%saddle & ?)].
  Qed.
End Algorithm.
