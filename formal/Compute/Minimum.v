(** * A program that checks a local minimum

    It tests the hypotheses of [minimum_near_centre]. If V has fewer rows than
    columns, the certificate is for Vᵀ. Only the scalings are held, so a minimum
    whose components can mix is not accepted: its Hessian is singular. *)

From NMF Require Export Compute.Curvature Certificates.Convex Certificates.Transposed.

(** If the input is over E, the centre and the radius are over E·[finer_centre].
    If V is over D, the box is over D·[finer_box], and μ over the square of that. *)
Record certificate := Certificate {
  finer_centre : bigZ; centre : factors; radius : bigZ;
  units : factors; held : list nat;
  finer_box : bigZ; lower : factors; upper : factors; curvature : bigZ;
  cholesky : hint }.

Section Program.
  Variables (s : shape) (D : bigZ) (A : integer_matrix) (E : bigZ) (X : integer_point).
  Variables (reach : QArith_base.Q) (c : certificate).

  Let Dc := (E * finer_centre c)%bigZ.
  Let Db := (D * finer_box c)%bigZ.
  Local Notation C := (coordinate (centre c)).
  Local Notation U := (coordinate (units c)).
  Local Notation Low := (coordinate (lower c)).
  Local Notation High := (coordinate (upper c)).

  Definition held_column k := nth k (held c) O.
  Definition is_held e := match e with H k j => (j =? held_column k)%nat | W _ _ => false end.

  (** ** At the centre *)

  Definition has_signs : bool :=
    (forallb (fun a => 0 <? a) (D :: E :: finer_centre c :: finer_box c :: curvature c :: nil)
     && (0 <=? radius c) && (0 <=? top reach) && is_nonnegative s A
     && forallb (fun e => (0 <=? Low e) && (0 <=? C e) && (0 <=? U e)) (entries s))%bigZ.

  Definition is_pinned k : bool := let e := H k (held_column k) in
    (held_column k <? cols s)%nat && (U e =? 0)%bigZ && (0 <? C e)%bigZ.

  Definition gradient_is_small : bool :=
    let gradient := cleared_gradient s D A Dc C in
    at_most (total (entries s) (fun e => square (U e * gradient e))) (square (D * Dc * square Dc))
            (square (curvature c * radius c)) (square (square Db * Dc)).

  Definition is_within_reach : bool :=
    let offset e := (BigZ.abs (C e - finer_centre c * X e) + radius c * U e)%bigZ in
    at_most (total (entries s) (fun e => square (offset e))) (square Dc)
            (square (top reach)) (square (bottom reach)).

  Definition centre_is_accepted : bool :=
    has_signs && forallb is_pinned (seq 0 (rank s)) && gradient_is_small && is_within_reach.

  (** ** In the box *)

  Definition has_room e : bool :=
    (((Low e =? 0) || (Low e * Dc <? (C e - radius c * U e) * Db))
     && ((C e + radius c * U e) * Db <? High e * Dc))%bigZ.

  Definition zeros_only_add : bool :=
    let fit := cleared_pull s (cleared_fit s Low) Low in
    let data := cleared_pull s A High in
    forallb (fun e => is_free U e || is_held e
                      || (C e =? 0) && (Db * finer_box c * data e <=? fit e))%bigZ%bool (entries s).

  Definition box_is_accepted : bool :=
    forallb has_room (entries s) && zeros_only_add
    && is_convex s D A (finer_box c) Low High U (curvature c) (cholesky c).

  (** ** Soundness *)

  Variables (V : matrix) (x : point).
  Hypothesis centre_accepted : centre_is_accepted = true.
  Hypothesis box_accepted : box_is_accepted = true.
  Hypothesis V_is_A : forall i j, V i j = real (A i j) / real D.
  Hypothesis x_is_X : forall e, x e = real (X e) / real E.

  Let middle := point_of Dc (centre c).
  Let low := point_of Db (lower c).
  Let high := point_of Db (upper c).
  Let u e := real (U e).
  Let rho := real (radius c) / real Dc.
  Let mu := real (curvature c) / real Db ^ 2.

  Lemma signs :
    (0 < real D /\ 0 < real E /\ 0 < real (finer_centre c) /\ 0 < real Dc /\ 0 < real Db) /\
    (0 < mu /\ 0 <= rho /\ 0 <= Q2R reach) /\ nonnegative_matrix s V /\
    forall e, In e (entries s) -> 0 <= low e /\ 0 <= middle e /\ 0 <= u e.
  Proof.
    revert centre_accepted. unfold centre_is_accepted, has_signs. cbn [forallb].
    rewrite !Bool.andb_true_iff, forallb_forall.
    intros [[[[[[[scales ?%real_nonneg] ?%real_nonneg] cells%all_cells_spec] each] _] _] _].
    destruct scales as (?%real_positive & ?%real_positive & ?%real_positive & ?%real_positive
                        & ?%real_positive & _).
    assert (0 < real Dc /\ 0 < real Db) as [? ?] by (unfold Dc, Db; reals; nra).
    assert (share : forall a b, 0 <= a -> 0 < b -> 0 <= a / b)
      by (intros; apply Rmult_le_pos; auto with real).
    destruct (top_over_bottom reach) as [-> ?]. split; [easy|]. split; [|split].
    - unfold mu, rho. auto using Rdiv_lt_0_compat, pow_lt.
    - intros i j ? ?. rewrite V_is_A. apply share; [now apply real_nonneg, cells | easy].
    - intros e [[?%real_nonneg ?%real_nonneg]%andb_prop ?%real_nonneg]%each%andb_prop.
      unfold low, middle, point_of. auto.
  Qed.

  Lemma A_is_V i j : real (A i j) = real D * V i j.
  Proof. rewrite V_is_A. apply times_quotient, signs. Qed.

  Lemma on_centre_grid Y e : real (coordinate Y e) = real Dc * point_of Dc Y e.
  Proof. apply times_quotient, signs. Qed.

  Lemma on_box_grid Y e : real (coordinate Y e) = real Db * point_of Db Y e.
  Proof. apply times_quotient, signs. Qed.

  Lemma pinned k : (k < rank s)%nat -> let e := H k (held_column k) in
    (held_column k < cols s)%nat /\ u e = 0 /\ 0 < middle e.
  Proof.
    destruct (andb_prop _ _ centre_accepted) as [[[_ all]%andb_prop _]%andb_prop _].
    rewrite forallb_forall in all.
    intros [[?%Nat.ltb_lt ?%real_eq]%andb_prop ?%real_positive]%in_range%all%andb_prop.
    repeat split; [assumption..|]. apply Rdiv_lt_0_compat; [assumption | apply signs].
  Qed.

  Lemma small_gradient : \sum_(e in entries s) (u e * dF s V middle e) ^ 2 <= (mu * rho) ^ 2.
  Proof.
    destruct (andb_prop _ _ centre_accepted) as [[_ small%at_most_is_sound]%andb_prop _].
    destruct signs as [? _]. revert small. reals. intros small.
    eapply Rle_trans; [|eapply Rle_trans; [apply small|]]; right.
    - rewrite sum_div. under. reals.
      rewrite (real_gradient s _ Dc middle (on_centre_grid _) A D V A_is_V). unfold u. field. lra.
    - unfold mu, rho. field. lra.
  Qed.

  Lemma within_reach z : (forall e, In e (entries s) -> Rabs (z e - middle e) <= rho * u e) ->
    distance s z x <= Q2R reach.
  Proof.
    intros close. destruct (andb_prop _ _ centre_accepted) as [_ short%at_most_is_sound].
    destruct signs as (? & (_ & _ & nonneg) & _). rewrite <- (sqrt_pow2 _ nonneg).
    apply sqrt_le_1_alt. destruct (top_over_bottom reach) as [-> ?]. revert short. reals.
    intros short. eapply Rle_trans; [|eapply Rle_trans; [apply short | right; field; lra]].
    rewrite sum_div. apply sum_le. intros e bound%close. reals.
    replace (real (C e) - _) with (real Dc * (middle e - x e))
      by (rewrite x_is_X; unfold middle, point_of, Dc; reals; field; lra).
    rewrite Rabs_mult, (Rabs_pos_eq (real Dc)) by lra.
    replace (_ / _) with ((Rabs (middle e - x e) + rho * u e) ^ 2) by (unfold rho, u; field; lra).
    apply pow_maj_Rabs. pose proof (Rabs_triang (z e - middle e) (middle e - x e)) as triangle.
    replace (z e - middle e + _) with (z e - x e) in triangle by ring. lra.
  Qed.

  Lemma room e : In e (entries s) ->
    (low e = 0 \/ low e < middle e - rho * u e) /\ middle e + rho * u e < high e.
  Proof.
    destruct (andb_prop _ _ box_accepted) as [[all _]%andb_prop _]. rewrite forallb_forall in all.
    destruct signs as [? _]. assert (both : 0 < real Dc * real Db) by nra.
    intros [[zero%real_eq|below%real_lt]%Bool.orb_prop above%real_lt]%all%andb_prop;
      [revert zero above | revert below above].
    all: reals; rewrite (on_centre_grid (centre c)).
    all: rewrite (on_box_grid (lower c)), (on_box_grid (upper c)).
    all: rewrite (times_quotient (real (radius c)) (real Dc)) by easy.
    all: fold rho middle low high (u e); intros below above.
    all: split; [|apply (Rmult_lt_reg_l _ _ _ both); lra].
    - left. clear above. nra.
    - right. apply (Rmult_lt_reg_l _ _ _ both). lra.
  Qed.

  Lemma not_free e : In e (entries s) -> u e = 0 ->
    (exists k, e = H k (held_column k)) \/
    middle e = 0 /\ forall y, in_box (entries s) low high y -> 0 <= dF s V y e.
  Proof.
    destruct (andb_prop _ _ box_accepted) as [[_ all]%andb_prop _].
    unfold zeros_only_add in all. rewrite forallb_forall in all.
    intros member zero%(real_eq _ 0). specialize (all e member).
    unfold is_free in all. rewrite zero in all.
    apply Bool.orb_prop in all as [pin|[at_zero%real_eq rising%real_le]%andb_prop]; [left|right].
    - destruct e as [|k j]; [discriminate|]. apply Nat.eqb_eq in pin as ->. eauto.
    - split; [unfold middle, point_of; rewrite at_zero, real_0; lra|]. intros y inside.
      destruct signs as (? & _ & ? & each).
      eapply Rle_trans; [|apply (gradient_in_box s V low high); auto; intros f ?; now apply each].
      revert rising. reals.
      rewrite (real_pull s High Db high (on_box_grid _) _ _ _ _ A_is_V),
        (real_pull s Low Db low (on_box_grid _) _ _ _ _ (real_fit s Low Db low (on_box_grid _))).
      intros rising. enough (pull s V high e <= pull s (WH s low) low e) by lra.
      apply (Rmult_le_reg_l (real Db ^ 3)); [now apply pow_lt|].
      revert rising. unfold Db. reals. lra.
  Qed.

  Theorem accepted_minimum : exists z, local_minimum s V z /\ distance s z x <= Q2R reach.
  Proof.
    destruct signs as (? & (? & ? & _) & _ & each).
    destruct (minimum_near_centre s V low high middle u held_column mu rho) as (z & ? & ?);
      [assumption.. | exact room | exact pinned | exact not_free | exact small_gradient | |].
    - intros y d inside support. destruct (andb_prop _ _ box_accepted) as [_ convex].
      assert (0 < real Db ^ 2) by now apply pow_lt.
      apply (Rmult_le_reg_l (real Db ^ 2)); [assumption|].
      rewrite <- Rmult_assoc. unfold mu. rewrite <- times_quotient by assumption.
      apply (is_convex_is_sound s D A _ Low High U _ (cholesky c) V low high A_is_V
               (on_box_grid _) (on_box_grid _)); try assumption; intros e ?; now apply each.
    - exists z. auto using within_reach.
  Qed.
End Program.

(** A test, run on V or on Vᵀ, whichever has no more columns than rows. *)
Definition on_tall {T} (test : shape -> bigZ -> integer_matrix -> bigZ -> integer_point -> T)
    s D A E X : T :=
  if (rows s <? cols s)%nat
  then test (transposed s) D (transpose (cell A)) E (mirrored (coordinate X))
  else test s D (cell A) E (coordinate X).

(** V is A/D, and the input is X/E. *)
Definition accepts s D A E X reach c : bool :=
  on_tall (fun s D A E X => centre_is_accepted s D A E X reach c && box_is_accepted s D A E c)%bool
    s D A E X.

Theorem is_sound s D A E X reach c :
  accepts s D A E X reach c = true ->
  exists z, local_minimum s (matrix_of D A) z /\ distance s z (point_of E X) <= Q2R reach.
Proof.
  unfold accepts, on_tall. destruct (rows s <? cols s)%nat; intros [at_centre in_box]%andb_prop.
  - destruct (accepted_minimum _ _ _ _ _ _ _ (transpose (matrix_of D A)) (mirrored (point_of E X))
                at_centre in_box) as (z & least%local_minimum_transposed & ?); [reflexivity..|].
    exists (mirrored z). split; [now destruct s|].
    now rewrite <- distance_transposed, mirrored_twice.
  - now apply (accepted_minimum _ _ _ _ _ _ _ _ _ at_centre in_box).
Qed.
