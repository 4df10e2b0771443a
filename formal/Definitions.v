(** * Definitions

    All that a reader must trust in order to read Statements.v. It goes beside
    arXiv:2002.11323. Indices start at 0, and in Coq [a / 0 = 0]. *)

From Coq Require Export Reals List.
Export ListNotations.
Open Scope R_scope.

Fixpoint sum {I} (E : list I) (a : I -> R) : R :=
  match E with [] => 0 | e :: rest => a e + sum rest a end.
Fixpoint product {I} (E : list I) (a : I -> R) : R :=
  match E with [] => 1 | e :: rest => a e * product rest a end.
Notation "\sum_ ( e 'in' E ) a" := (sum E (fun e => a))
  (at level 41, a at level 41, e name, E at level 50,
   format "\sum_ ( e  'in'  E )  a").
Notation "\sum_ ( i < n ) a" := (sum (seq 0 n) (fun i => a))
  (at level 41, a at level 41, i name, n at level 50,
   format "\sum_ ( i  <  n )  a").

(** ** Points. A point is a function; only its coordinates in [E] count. *)
Definition scale {I} (C : R) (x : I -> R) : I -> R := fun e => C * x e.
Definition along {I} (x d : I -> R) (t : R) : I -> R := fun e => x e + t * d e.

Section Points.
  Context {I : Type} (E : list I).
  Implicit Types (x y p : I -> R) (S : (I -> R) -> Prop).

  Definition nonnegative x := forall e, In e E -> 0 <= x e.
  Definition all_positive x := forall e, In e E -> 0 < x e.
  Definition simplex x := nonnegative x /\ sum E x = 1.
  Definition same x y := forall e, In e E -> x e = y e.
  Definition near rho x y := forall e, In e E -> Rabs (x e - y e) < rho.
  Definition converges (xs : nat -> I -> R) p :=
    forall e, In e E -> Un_cv (fun t => xs t e) (p e).
  Definition approaches (xs : nat -> I -> R) S :=
    forall rho, 0 < rho -> exists T, forall t, (T <= t)%nat ->
      exists p, S p /\ near rho (xs t) p.

  (** [g] is the gradient of [q] at [x]: it gives the slope along every line. *)
  Definition has_gradient (q : (I -> R) -> R) x (g : I -> R) := forall d,
    derivable_pt_lim (fun t => q (along x d t)) 0 (\sum_(e in E) g e * d e).
  Inductive polynomial : ((I -> R) -> R) -> Prop :=
  | poly_const c : polynomial (fun _ => c)
  | poly_coord e : In e E -> polynomial (fun x => x e)
  | poly_plus a b : polynomial a -> polynomial b -> polynomial (fun x => a x + b x)
  | poly_mult a b : polynomial a -> polynomial b -> polynomial (fun x => a x * b x).

  (** Łojasiewicz's inequality at [p], within [S]. [g2] is a squared gradient. *)
  Definition lojasiewicz_at S (q g2 : (I -> R) -> R) p :=
    exists rho K beta, 0 < rho /\ 0 < K /\ 0 < beta < 1 /\
      forall x, S x -> near rho x p -> q p < q x ->
        Rpower (q x - q p) beta <= K * sqrt (g2 x).

  (** [S] holds on a non-empty open subset of the simplex. *)
  Definition open_set_of_starts S :=
    exists p rho, simplex p /\ all_positive p /\ 0 < rho /\
      forall x, simplex x -> near rho x p -> S x.

  (** [S] has measure zero in the simplex. The coordinates but the first chart
      the simplex, and there boxes of any small total volume cover [S]. *)
  Definition null_set_of_starts S :=
    forall volume, 0 < volume -> exists corner side : nat -> I -> R,
      (forall b e, 0 <= side b e) /\
      (forall N, \sum_(b < N) product (tl E) (side b) <= volume) /\
      forall x, simplex x -> S x -> exists b, forall e, In e (tl E) ->
        corner b e <= x e <= corner b e + side b e.
End Points.

(** ** A function to minimise, its stationary points, and the step *)
Record objective (I : Type) := {
  coords : list I;
  value : (I -> R) -> R;
  grad : (I -> R) -> I -> R;
  hess : (I -> R) -> I -> I -> R }.
Arguments coords {I}. Arguments value {I}.
Arguments grad {I}. Arguments hess {I}.

Section Objective.
  Context {I : Type} (f : objective I).
  Implicit Types (x d : I -> R) (c C eps : R).
  Local Notation E := (coords f).

  (** The fields belong together. *)
  Definition polynomial_objective := NoDup E /\ polynomial E (value f) /\
    (forall x, has_gradient E (value f) x (grad f x)) /\
    (forall x e, In e E -> has_gradient E (fun y => grad f y e) x (hess f x e)).
  Definition derivatives_within G M := forall x e e', simplex E x ->
    In e E -> In e' E -> Rabs (grad f x e) <= G /\ Rabs (hess f x e e') <= M.

  Definition kkt c x := forall e, In e E ->
    0 <= x e /\ (0 < x e -> grad f x e = c) /\ (x e = 0 -> c <= grad f x e).
  Definition critical_cone c x d := forall e, In e E ->
    (c < grad f x e -> d e = 0) /\ (x e = 0 -> 0 <= d e).
  Definition on_support x d := forall e, In e E -> x e = 0 -> d e = 0.
  Definition curvature x d :=
    \sum_(e in E) \sum_(e' in E) d e * hess f x e e' * d e'.

  (** On the orthant: the paper's problem NMF. The weak notion is ours. *)
  Definition first_order x := kkt 0 x.
  Definition second_order x :=
    first_order x /\ forall d, critical_cone 0 x d -> 0 <= curvature x d.
  Definition weakly_second_order x :=
    first_order x /\ forall d, on_support x d -> 0 <= curvature x d.
  Definition strictly_complementary x :=
    forall e, In e E -> x e = 0 -> 0 < grad f x e.

  (** With the sum held at [C], and the multiplier [c]: the problem S-NMF. *)
  Definition s_first_order C c x := sum E x = C /\ kkt c x.
  Definition s_second_order C c x := s_first_order C c x /\
    forall d, critical_cone c x d -> sum E d = 0 -> 0 <= curvature x d.
  Definition s_weakly_second_order C c x := s_first_order C c x /\
    forall d, on_support x d -> sum E d = 0 -> 0 <= curvature x d.

  (** The loop of Algorithm 1. *)
  Definition mean x := \sum_(e in E) x e * grad f x e.
  Definition variance x := \sum_(e in E) x e * (grad f x e - mean x) ^ 2.
  Definition normaliser eps x := 1 - eps * mean x.  (* the paper's Z *)
  Definition step eps x : I -> R :=
    fun e => x e * (1 - eps * grad f x e) / normaliser eps x.
  Definition orbit eps x (t : nat) : I -> R := Nat.iter t (step eps) x.
  Definition fixed_point eps x := simplex E x /\ same E (step eps x) x.
  Definition lojasiewicz := forall p, simplex E p ->
    lojasiewicz_at E (simplex E) (value f) variance p.

  (** Theorem 1 as printed, with Q = -f: its update, and its constant L. *)
  Definition printed_step eps x : I -> R :=
    fun e => x e * (1 - eps * grad f x e) / (1 - eps * sum E (grad f x)).
  Definition largest_gradient L := is_lub
    (fun l => exists x, simplex E x /\ l = sqrt (\sum_(e in E) grad f x e ^ 2)) L.
End Objective.

(** ** NMF. A point [x] holds both factors: [x (W i k)] and [x (H k j)]. *)
Record shape := Shape { rows : nat; cols : nat; rank : nat }.
Inductive entry := W (i k : nat) | H (k j : nat).
Definition matrix := nat -> nat -> R.
Definition point := entry -> R.
Definition delta (a b : nat) : R := if Nat.eqb a b then 1 else 0.

Section NMF.
  Variable s : shape.
  Local Notation n := (rows s).
  Local Notation m := (cols s).
  Local Notation r := (rank s).
  Implicit Types (V : matrix) (x : point).

  Definition entries : list entry :=
    flat_map (fun i => map (W i) (seq 0 r)) (seq 0 n) ++
    flat_map (fun k => map (H k) (seq 0 m)) (seq 0 r).
  Definition every_cell (P : nat -> nat -> Prop) :=
    forall i j, (i < n)%nat -> (j < m)%nat -> P i j.
  Definition nonempty := (0 < n /\ 0 < m /\ 0 < r)%nat.
  Definition nonnegative_matrix V := every_cell (fun i j => 0 <= V i j).
  Definition positive_matrix V := every_cell (fun i j => 0 < V i j).
  Definition norm V := sqrt (\sum_(i < n) \sum_(j < m) V i j ^ 2).

  Definition WH x : matrix := fun i j => \sum_(k < r) x (W i k) * x (H k j).
  Definition F V x := \sum_(i < n) \sum_(j < m) (V i j - WH x i j) ^ 2.

  (** Section 2.2. The theorems [gradient] and [hessian] check these two. *)
  Definition dF V x e :=
    match e with
    | W i k => -2 * \sum_(j < m) (V i j - WH x i j) * x (H k j)
    | H k j => -2 * \sum_(i < n) (V i j - WH x i j) * x (W i k)
    end.
  Definition d2F V x e e' :=
    match e, e' with
    | W i k, W i' l => 2 * delta i i' * \sum_(j < m) x (H k j) * x (H l j)
    | H k j, H l j' => 2 * delta j j' * \sum_(i < n) x (W i k) * x (W i l)
    | W i k, H l j | H l j, W i k =>
        2 * x (W i l) * x (H k j) - 2 * delta k l * (V i j - WH x i j)
    end.
  Definition nmf V : objective entry :=
    {| coords := entries; value := F V; grad := dF V; hess := d2F V |}.

  Definition column_sum x k := \sum_(i < n) x (W i k).
  Definition row_sum x k := \sum_(j < m) x (H k j).
  (** Keep column [k] of W, negate row [k] of H, and put 0 elsewhere. *)
  Definition flip k x : point := fun e =>
    match e with W _ l => delta k l | H l _ => - delta k l end * x e.
  Definition threshold V :=
    2 * INR r * sqrt (sqrt (INR n * INR m)) * sqrt (norm V).

  (** Algorithm 1 takes this [C], runs [orbit (rescaled V C) eps] from a point
      of the simplex, and returns [scale C] of the last iterate. *)
  Definition algorithm_C V := 2 * threshold V.
  Definition rescaled V C := nmf (fun i j => V i j / C ^ 2).

  (** Example 1: Lee and Seung's updates, at the same time and in turn. The
      example prints the two ratios exchanged; on its orbit they are equal. *)
  Definition lee_seung V x : point := fun e =>
    match e with
    | W i k => x e * (\sum_(j < m) V i j * x (H k j))
                   / (\sum_(j < m) WH x i j * x (H k j))
    | H k j => x e * (\sum_(i < n) V i j * x (W i k))
                   / (\sum_(i < n) WH x i j * x (W i k))
    end.
  Definition join (w h : point) e := match e with W _ _ => w e | H _ _ => h e end.
  Definition alternating V x : point :=
    let half := join (lee_seung V x) x in join half (lee_seung V half).
End NMF.

(** The printed ε = Θ(1/C²), read as uniform in V. Only its lower half is used. *)
Definition printed_size (eps : shape -> matrix -> R) := forall s, nonempty s ->
  exists kappa, 0 < kappa /\ forall V, positive_matrix s V ->
    kappa / algorithm_C s V ^ 2 <= eps s V.

(** The same, read only for large C. Only its upper half is used. *)
Definition printed_size_for_large_C (eps : shape -> matrix -> R) :=
  forall s, nonempty s -> exists kappa C0, forall V, positive_matrix s V ->
    C0 <= algorithm_C s V -> 0 < eps s V <= kappa / algorithm_C s V ^ 2.

(** Section 2.1: F = (1 - ab)², with W = [a] and H = [b]. *)
Definition scalar := Shape 1 1 1.
Definition example := nmf scalar (fun _ _ => 1).
Definition at_point (a b : R) : point := join (fun _ => a) (fun _ => b).
