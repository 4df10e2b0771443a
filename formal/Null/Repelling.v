(** * Few orbits stay near an unstable point

    Let the derivative of [T] at [p] be [diag mu - diag p * M], with [M]
    symmetric and negative on a direction [v] in the support of [p].
    [staying_negligible]: the starts whose orbit stays near [p] are negligible.

    Divide entry [e] by [sqrt (p e)], or by a small [theta] where [p e = 0]. The
    derivative is then within O(theta) of a symmetric map, to which the cone
    condition applies. *)

From NMF Require Export Null.Cone Null.Grid Null.Slopes.

Section Repelling.
  Context {I : Type} (E : list I) (T : (I -> R) -> I -> R).
  Variables (p mu v : I -> R) (M : I -> I -> R).
  Local Notation norm1 := (norm1 E).
  Local Notation distance := (distance E).

  Let derivative z e := mu e * z e - p e * \sum_(j in E) M e j * z j.

  Hypothesis dimension : (2 <= length E)%nat.
  Hypothesis keeps : forall x, simplex E x -> simplex E (T x).
  Hypothesis inside : simplex E p.
  Hypothesis T_slope : forall e, In e E ->
    slope E p (fun x => T x e) (fun z => derivative z e).
  Hypothesis M_symmetric : forall e j, In e E -> In j E -> M e j = M j e.
  Hypothesis neutral : forall e, In e E -> 0 < p e -> mu e = 1.
  Hypothesis supported : forall e, In e E -> p e = 0 -> v e = 0.
  Hypothesis tangent : sum E v = 0.
  Hypothesis negative : \sum_(e in E) \sum_(j in E) v e * M e j * v j < 0.

  Let root e := sqrt (p e).
  Let A y e := mu e * y e - root e * \sum_(j in E) M e j * (root j * y j).
  Let size := \sum_(e in E) norm1 (M e).

  Lemma root_cases e : In e E ->
    p e = 0 /\ root e = 0 \/ 0 < root e <= 1 /\ p e = root e * root e.
  Proof.
    intros member. destruct (simplex_bounds E p e inside member) as [nonneg ?].
    pose proof (sqrt_sqrt _ nonneg) as square. fold (root e) in square.
    destruct (sqrt_pos (p e) : 0 <= root e); [right | left]; nra.
  Qed.

  Lemma root_le e : In e E -> Rabs (root e) <= 1.
  Proof. intros ?%root_cases. abs_lra. Qed.

  Lemma size_nonneg : 0 <= size.
  Proof. apply sum_nonneg. auto using norm1_nonneg. Qed.

  Lemma coupling_le w y h : (forall j, In j E -> Rabs (w j) <= h) ->
    norm1 (fun e => root e * \sum_(j in E) M e j * (w j * y j))
    <= size * (h * norm1 y).
  Proof.
    intros small. unfold size. rewrite sum_mult_r. apply sum_le. intros e member.
    rewrite <- (Rmult_1_l (norm1 (M e) * _)).
    apply abs_mult_le; [now apply root_le|].
    unfold Norms.norm1 at 1. rewrite sum_mult_r. under.
    auto using abs_mult_le, entry_le_norm1 with real.
  Qed.

  Lemma A_symmetric : symmetric E A.
  Proof.
    intros u w. unfold dot, A.
    transitivity (\sum_(e in E) mu e * u e * w e -
      \sum_(e in E) \sum_(j in E) root e * u e * M e j * (root j * w j)).
    - rewrite sum_minus. under. rewrite Rmult_minus_distr_l. f_equal; sums.
    - rewrite sum_swap, sum_minus. under.
      rewrite Rmult_minus_distr_r. f_equal; sums.
      rewrite M_symmetric by easy. ring.
  Qed.

  Lemma A_bounded u : norm1 (A u) <= (norm1 mu + size) * norm1 u.
  Proof.
    pose proof (coupling_le root u 1 root_le) as coupling.
    rewrite Rmult_1_l in coupling. rewrite Rmult_plus_distr_r.
    eapply Rle_trans; [|apply Rplus_le_compat_l, coupling].
    unfold Norms.norm1 at 1 2 4. rewrite sum_mult_r, sum_plus. under.
    apply abs_plus_le; [|rewrite Rabs_Ropp; lra].
    auto using abs_mult_le, entry_le_norm1 with real.
  Qed.

  (** Off the support both [v] and its image are 0. *)
  Let u e := v e / root e.

  Lemma root_u e : In e E -> root e * u e = v e.
  Proof.
    intros member. destruct (root_cases e member) as [[zero ->]|[? _]].
    - rewrite supported by easy. ring.
    - unfold u. field. lra.
  Qed.

  Lemma A_stretches : dot E u u < dot E u (A u).
  Proof.
    enough (dot E u u - dot E u (A u)
            = \sum_(e in E) \sum_(j in E) v e * M e j * v j) by lra.
    unfold dot. rewrite sum_minus. apply sum_ext. intros e member.
    assert (kept : mu e * u e = u e).
    { destruct (proj1 inside e member); [rewrite neutral by easy; ring|].
      unfold u. rewrite supported by easy. lra. }
    unfold A. rewrite kept.
    transitivity (root e * u e * \sum_(j in E) M e j * (root j * u j)); [ring|].
    rewrite sum_mult_l. under. rewrite !root_u by easy. ring.
  Qed.

  Section Weights.
    Variable theta : R.
    Hypothesis theta_range : 0 < theta <= 1.

    Let weight e := if Req_EM_T (p e) 0 then theta else root e.
    Definition magnified z e := z e / weight e.
    Definition power := norm1 (fun e => / weight e).

    Lemma weight_cases e : In e E ->
      p e = 0 /\ root e = 0 /\ weight e = theta \/
      0 < root e <= 1 /\ p e = root e * root e /\ weight e = root e.
    Proof.
      intros [[? ?]|[? ?]]%root_cases; unfold weight; destruct Req_EM_T;
        [left|left|right|right]; nra.
    Qed.

    Lemma magnified_le z : norm1 (magnified z) <= power * norm1 z.
    Proof.
      rewrite Rmult_comm. unfold Norms.norm1 at 1 2. rewrite sum_mult_r. under.
      apply abs_mult_le; [lra | now apply (entry_le_norm1 E (fun e => / weight e))].
    Qed.

    Lemma magnified_ge z : norm1 z <= norm1 (magnified z).
    Proof.
      apply sum_le. intros e ?%weight_cases. rewrite <- Rmult_1_l.
      replace (z e) with (weight e * magnified z e)
        by (unfold magnified; field; lra).
      apply abs_mult_le; [abs_lra | lra].
    Qed.

    Lemma magnified_distance z z' :
      distance (magnified z) (magnified z') <= power * distance z z'.
    Proof.
      eapply Rle_trans; [right | apply magnified_le].
      apply sum_ext. intros. unfold diff, magnified. f_equal. lra.
    Qed.

    Lemma magnified_line s y :
      distance (scale s u) y = distance (magnified (scale s v)) y.
    Proof.
      apply sum_ext. intros e member. unfold diff, scale, magnified, u. f_equal.
      destruct (weight_cases e member) as [[? _]|(_ & _ & ->)];
        [rewrite supported by easy|]; lra.
    Qed.

    Lemma nearly_symmetric z :
      distance (A (magnified z)) (magnified (derivative z))
      <= size * (theta * norm1 (magnified z)).
    Proof.
      eapply Rle_trans; [right | apply (coupling_le (fun j => weight j - root j))].
      2: { intros j ?%weight_cases. abs_lra. }
      apply sum_ext. intros e member. f_equal.
      replace (\sum_(j in E) M e j * ((weight j - root j) * magnified z j))
        with (\sum_(j in E) M e j * z j
              - \sum_(j in E) M e j * (root j * magnified z j)).
      - unfold diff, A. unfold magnified at 1 3. unfold derivative.
        destruct (weight_cases e member) as [(-> & -> & ->)|(? & -> & ->)];
          field; lra.
      - rewrite sum_minus. apply sum_ext. intros j ?%weight_cases.
        unfold magnified. field. lra.
    Qed.
  End Weights.

  Definition stays rho x := forall t, distance (Nat.iter t T x) p < rho.

  Lemma staying_chords : exists rho slope, 0 < rho /\ forall x y s,
    simplex E x -> simplex E y -> stays rho x -> stays rho y ->
    Rabs s <= slope * distance (scale s v) (diff x y).
  Proof.
    assert (nonneg : 0 <= norm1 mu + size).
    { pose proof size_nonneg. pose proof (norm1_nonneg E mu). lra. }
    destruct (bounded_avoids_direction E A _ A_symmetric nonneg A_bounded u
      A_stretches) as (sigma & slope & ? & cone).
    (* Half of the error sigma goes to theta, and half to the radius. *)
    destruct (small_factor size (sigma / 2)) as (theta & range & ?); [lra|].
    assert (0 <= power theta) by apply norm1_nonneg.
    destruct (small_factor (power theta) (sigma / 2)) as (h & [fine _] & ?); [lra|].
    destruct (slopes_together E p T derivative T_slope h fine)
      as (rho & ? & linear).
    exists rho, (Rabs slope * power theta). split; [easy|].
    intros x y s ? ? stays_x stays_y.
    set (z t := diff (Nat.iter t T x) (Nat.iter t T y)).
    assert (orbits : forall x t, simplex E x -> simplex E (Nat.iter t T x)).
    { induction t; simpl; auto. }
    eapply Rle_trans.
    - apply (cone (fun t => magnified theta (z t)) (power theta * (2 * rho))).
      + intros t. eapply Rle_trans; [apply magnified_le|].
        apply Rmult_le_compat_l; [easy|].
        eapply Rle_trans; [apply (distance_triangle E _ p)|].
        rewrite (distance_sym E p). specialize (stays_x t). specialize (stays_y t).
        lra.
      + intros t.
        assert (step : distance (derivative (z t)) (z (S t)) <= h * norm1 (z t))
          by (apply linear; auto).
        eapply Rle_trans.
        { eapply Rle_trans; [apply distance_triangle|]. apply Rplus_le_compat;
            [apply (nearly_symmetric theta range) | apply magnified_distance]. }
        pose proof (magnified_ge theta range (z t)).
        pose proof (norm1_nonneg E (z t)).
        assert (0 <= power theta * h) by nra. nra.
    - cbv beta. rewrite (magnified_line theta range), Rmult_assoc.
      eapply Rle_trans.
      { apply Rmult_le_compat_r; [apply distance_nonneg | apply Rle_abs]. }
      apply Rmult_le_compat_l; [apply Rabs_pos | apply magnified_distance].
  Qed.

  Theorem staying_negligible : exists rho, 0 < rho /\ negligible E (stays rho).
  Proof.
    destruct staying_chords as (rho & slope & ? & chords).
    exists rho. split; [easy|].
    apply (negligible_graph E dimension _ v slope tangent); [|easy].
    intros zero. rewrite sum_zero in negative; [lra|].
    intros e ->%zero. sums.
  Qed.
End Repelling.
