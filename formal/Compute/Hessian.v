(** * The derivatives of F in integers

    For V = A/D and the factors X/E:

      [cleared_fit s X]              E² WH
      [cleared_pull s A X]           DE (VHᵀ, WᵀV)
      [cleared_gradient s D A E X]   DE³ times the gradient
      [cleared_hessian s K A X]      E² times the Hessian, where K = E²/D *)

From NMF Require Export Compute.Objective Algebra.Derivatives.

Section Program.
  Variable s : shape.
  Local Notation n := (rows s).
  Local Notation m := (cols s).
  Local Notation r := (rank s).
  Implicit Types (A : integer_matrix) (X : integer_point).

  Definition cleared_fit X : integer_matrix :=
    cross r n m (fun k i => X (W i k)) (fun k j => X (H k j)).

  (** Its factor A is read by rows in both products, which is the quick way. *)
  Definition cleared_pull A X : integer_point :=
    let by_rows := columns m r (Ht_of X) in
    let of_W := memo n (fun i => let row := map (A i) (seq 0 m) in
                                 memo r (fun k => scalar_product row (by_rows k))) in
    let of_H := cross n m r A (W_of X) in
    fun e => match e with W i k => of_W i k | H k j => of_H j k end.

  (** a·WH − b·V, in integers. *)
  Definition cleared_misfit a b A X : integer_matrix :=
    let fit := cleared_fit X in
    memo n (fun i => let (of_fit, of_A) := (fit i, A i) in
                     memo m (fun j => (a * of_fit j - b * of_A j)%bigZ)).

  Definition cleared_gradient D A E X : integer_point :=
    cleared_pull (cleared_misfit (2 * D) (2 * square E) A X) X.

  Definition cleared_hessian K A X : entry -> integer_point :=
    let (of_W, of_H) := (WtW s X, HHt s X) in
    let misfit := cleared_misfit 2 (2 * K) A X in
    let rows_of_H := memo r (fun k => memo m (fun j => X (H k j))) in
    let mixed i k :=
      let w := memo r (fun l => (2 * X (W i l))%bigZ) in
      let (h, off) := (rows_of_H k, misfit i) in
      fun l j => (if (k =? l)%nat then w l * h j + off j else w l * h j)%bigZ in
    fun e => match e with
    | W i k => let coupled := mixed i k in fun f => match f with
               | W i' l => if (i =? i')%nat then (2 * of_H k l)%bigZ else 0%bigZ
               | H l j => coupled l j
               end
    | H k j => fun f => match f with
               | W i l => mixed i l k j
               | H l j' => if (j =? j')%nat then (2 * of_W k l)%bigZ else 0%bigZ
               end
    end.

  Variables (X : integer_point) (E : bigZ) (x : point).
  Hypothesis X_is_x : forall e, real (X e) = real E * x e.

  Lemma real_fit i j : real (cleared_fit X i j) = real E * real E * WH s x i j.
  Proof.
    unfold cleared_fit, WH.
    apply (real_cross (fun k i => x (W i k)) (fun k j => x (H k j))); intros; apply X_is_x.
  Qed.

  Lemma real_pull d V A e : (forall i j, real (A i j) = d * V i j) ->
    real (cleared_pull A X e) = d * real E * pull s V x e.
  Proof.
    intros A_is_V. unfold cleared_pull. destruct e as [i k|k j]; cbn [pull].
    - unfold columns, Ht_of. rewrite !memo_is_nothing, map_map, real_scalar_product, sum_mult_l.
      under. rewrite A_is_V, X_is_x. ring.
    - apply (real_cross V (fun i k => x (W i k))); [easy | intros; apply X_is_x].
  Qed.

  Variables (A : integer_matrix) (D : bigZ) (V : matrix).
  Hypothesis A_is_V : forall i j, real (A i j) = real D * V i j.

  Lemma real_misfit a b i j : real (cleared_misfit a b A X i j)
    = real a * real E ^ 2 * WH s x i j - real b * real D * V i j.
  Proof.
    unfold cleared_misfit. rewrite !memo_is_nothing. reals. rewrite real_fit, A_is_V. ring.
  Qed.

  Lemma real_gradient e :
    real (cleared_gradient D A E X e) = real D * real E ^ 3 * dF s V x e.
  Proof.
    unfold cleared_gradient. rewrite (real_pull (-2 * real D * real E ^ 2) (residual s V x)).
    - rewrite dF_pull. ring.
    - intros. rewrite real_misfit. reals. unfold residual. ring.
  Qed.

  Lemma real_hessian K e f : real K * real D = real E ^ 2 ->
    real (cleared_hessian K A X e f) = real E ^ 2 * d2F s V x e f.
  Proof.
    intros ratio. unfold cleared_hessian. rewrite !memo_is_nothing.
    destruct e, f; cbn [d2F]; unfold delta; destruct Nat.eqb; reals.
    all: rewrite ?real_misfit, ?(real_WtW s E X x X_is_x), ?(real_HHt s E X x X_is_x), ?X_is_x.
    all: reals; rewrite ?(Rmult_assoc 2 (real K)), ?ratio; ring.
  Qed.
End Program.
