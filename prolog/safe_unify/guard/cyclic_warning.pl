:- module(safe_unify_cyclic_warning,
          [ never_finite_unification/3, % +Clause, -Var, -Term
            warn_if_never_finite/1,     % +Clause
            list_never_finite/0
          ]).
:- set_module(base(system)).

/** <module> Unifications that can never succeed finitely

Finds slips such as `A = literal(type(A,B))` from one clause alone:

    ?- never_finite_unification((p(X) :- X = f(Y), Y = g(X)), Var, Term).
    Var = Y, Term = g(f(Y)).

Every clause of a sound file passes through here, so this module loads nothing else.
*/

%!  never_finite_unification(+Clause, -Var, -Term) is semidet.
%
%   A `=/2` goal of Clause has only cyclic solutions, given the `=/2` goals that must succeed
%   before it: it would bind Var to Term, which contains Var. Goals under `\+` and in the
%   arguments of other predicates are taken to be deliberate. Binds no variable of Clause.

never_finite_unification(Clause, Var, Term) :-
    nonvar(Clause),
    clause_body(Clause, Body),
    has_unification(Body),
    copy_term_nat(Body, Probe),
    \+ \+ offending_goal(Probe, _, _),
    term_variables(Body, Originals),
    copy_term_nat(Originals-Body, Copies-Copy),
    once(offending_goal(Copy, Var0, Term0)),
    restore_variables(Copies, Originals, []),
    Var = Var0,
    Term = Term0.

clause_body((_ :- Body), Body).
clause_body((_ => Body), Body).
clause_body(?=>(_, Body), Body).
clause_body((_ --> Body), Body).
clause_body(_:Clause, Body) :-
    nonvar(Clause),
    clause_body(Clause, Body).

has_unification((A, B)) => ( has_unification(A) -> true ; has_unification(B) ).
has_unification((A ; B)) => ( has_unification(A) -> true ; has_unification(B) ).
has_unification((A -> B)) => has_unification((A, B)).
has_unification((A *-> B)) => has_unification((A, B)).
has_unification({A}) => has_unification(A).
has_unification(_ = _) => true.
has_unification(_) => fail.

% Each branch is visited once, so that a row of disjunctions takes linear time.
offending_goal(Body, Var, Term) :-
    run_unifications(Body, cycle(Var, Term)).

run_unifications((A, B), Outcome) =>
    run_unifications(A, First),
    (   First == finite
    ->  run_unifications(B, Outcome)
    ;   Outcome = First
    ).
run_unifications((A -> B), Outcome) => run_unifications((A, B), Outcome).
run_unifications((A *-> B), Outcome) => run_unifications((A, B), Outcome).
run_unifications({A}, Outcome) => run_unifications(A, Outcome).
run_unifications((A ; B), Outcome) =>
    (   ( offending_goal(A, Var, Term) ; offending_goal(B, Var, Term) )
    ->  Outcome = cycle(Var, Term)
    ;   Outcome = finite
    ).
run_unifications(A = B, Outcome) =>
    (   unify_with_occurs_check(A, B)
    ->  Outcome = finite
    ;   rational_bindings(A, B, Bindings),
        first_cycle(Bindings, Outcome)
    ).
run_unifications(_, Outcome) =>
    Outcome = finite.

rational_bindings(A, B, Bindings) :-
    current_prolog_flag(occurs_check, Flag),
    setup_call_cleanup(set_prolog_flag(occurs_check, false),
                       unifiable(A, B, Bindings),
                       set_prolog_flag(occurs_check, Flag)).

% unifiable/3 lists the last binding first.
first_cycle([], finite).
first_cycle([Var = Term|Earlier], Outcome) :-
    first_cycle(Earlier, Before),
    (   Before \== finite
    ->  Outcome = Before
    ;   unify_with_occurs_check(Var, Term)
    ->  Outcome = finite
    ;   Outcome = cycle(Var, Term)
    ).

% Where two variables were unified, the first stands for both.
restore_variables([], [], _).
restore_variables([Copy|Copies], [Original|Originals], Restored) :-
    (   var(Copy),
        \+ identical_member(Restored, Copy)
    ->  Copy = Original
    ;   true
    ),
    restore_variables(Copies, Originals, [Original|Restored]).

identical_member([X|Xs], Y) :-
    (   X == Y
    ->  true
    ;   identical_member(Xs, Y)
    ).

%!  warn_if_never_finite(+Clause) is det.
%
%   Prints a warning if never_finite_unification/3 holds for Clause. While a file is being
%   loaded, the warning names the variables as the source does.

warn_if_never_finite(Clause) :-
    (   never_finite_unification(Clause, Var, Term)
    ->  (   prolog_load_context(variable_names, Names)
        ->  true
        ;   Names = []
        ),
        print_message(warning, safe_unify(never_finite(Var, Term, Names)))
    ;   true
    ).

%!  list_never_finite is det.
%
%   Warns of each loaded clause of a user module for which never_finite_unification/3 holds.
%   check/0 calls this.

list_never_finite :-
    forall(( user_rule(Clause, Ref),
             never_finite_unification(Clause, Var, Term)
           ),
           print_message(warning, safe_unify(never_finite_in(Ref, Var, Term)))).

user_rule(Clause, Ref) :-
    module_property(Module, class(user)),
    current_predicate(_, Module:Head),
    \+ predicate_property(Module:Head, imported_from(_)),
    predicate_property(Module:Head, number_of_rules(Rules)),
    Rules > 0,
    catch(rule(Module:Head, Clause, Ref), error(permission_error(_, _, _), _), fail).

:- multifile check:checker/2, prolog:message//1.

check:checker(safe_unify_cyclic_warning:list_never_finite,
              'unifications that only a cyclic term satisfies').

prolog:message(safe_unify(never_finite(Var, Term, Names))) -->
    { copy_term_nat(Names-(Var = Term), Named-Equation),
      name_variables(Named),
      numbervars(Equation, 0, _, [singletons(true), functor_name('$VAR')])
    },
    [ 'Only a cyclic term satisfies ~W'-
      [Equation, [quoted(true), numbervars(true), max_depth(12), spacing(next_argument)]], nl,
      'With the occurs check this goal never succeeds. Is a variable misspelt?'
    ].
prolog:message(safe_unify(never_finite_in(Ref, Var, Term))) -->
    { clause_property(Ref, predicate(Predicate)) },
    (   { clause_property(Ref, file(File)), clause_property(Ref, line_count(Line)) }
    ->  [ url(File:Line), ': ' ]
    ;   []
    ),
    [ 'in ~q:'-[Predicate], nl ],
    prolog:message(safe_unify(never_finite(Var, Term, []))).

name_variables([]).
name_variables([Name = Var|Names]) :-
    ignore(Var = '$VAR'(Name)),
    name_variables(Names).
