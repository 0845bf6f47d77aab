:- module(safe_unify_unchecked_builtins,
          [ check_built_ins/0,
            check_table_readers/0,
            clause_goal/4,              % +Size, +Head, ?Body, -Goal
            checked_clause/3            % +Head, ?Body, -Goal
          ]).
:- set_module(base(system)).
:- use_module(lists).
:- use_module(predicates).
:- use_module(wrappers).

/** <module> Built-ins that build cyclic terms although the flag is on

clause/2,3 tries a head again after its check has failed, and the reader of tries has no check.
Code under the flag can reach them by any route, so they get wrappers, which must do nothing while
the flag is off. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

:- public flagged_clause/2, acyclic_clause/3, checked/1, reject_cycles/1.

%!  check_built_ins is det.

check_built_ins :-
    checking(small, Flag, Head-Body, Wrapped,
             ( context_module(Module), safe_unify_unchecked_builtins:flagged_clause(Module:Head, Body) ),
             Checked),
    wrap_built_in(clause(Head, Body), Wrapped,
                  ( current_prolog_flag(occurs_check, Flag), ( Flag == false -> Wrapped ; Checked ) )),
    check(clause(_, _, _)),
    forall(member(Goal-Read, [trie_gen(_, Key)-Key, trie_gen(_, Key, Value)-(Key-Value), trie_term(_, Key)-Key]),
           check_key(Goal, Read)),
    forall(member(Table, [start_subsumptive_tabling(_, Call, _), start_abstract_tabling(_, Call, _)]),
           wrap_built_in('$tabling':Table, Start, ( Start, safe_unify_unchecked_builtins:reject_cycles(Call) ))).

%!  check_table_readers is det.
%
%   The same for library(tables), if it has been loaded.

check_table_readers :-
    forall(( member(Goal, [ get_residual(_, _), get_returns(_, _), get_returns(_, _, _), get_returns_and_dls(_, _, _),
                            get_returns_and_tvs(_, _, _), get_returns_for_call(_, _)
                          ]),
             is_defined_here(tables:Goal)
           ),
           check(tables:Goal)).

check(Goal) :-
    wrap_built_in(Goal, Wrapped,
                  (   current_prolog_flag(occurs_check, false)
                  ->  Wrapped
                  ;   context_module(Module),
                      safe_unify_unchecked_builtins:checked(Module:Wrapped)
                  )).

% Tabling with modes reads a trie for each answer, so this wrapper makes as few calls as it can.
check_key(Goal, Key) :-
    wrap_built_in(Goal, Wrapped,
                  (   term_attvars(Key, [])
                  ->  Wrapped,
                      ( acyclic_term(Key) -> true ; safe_unify_unchecked_builtins:reject_cycles(Key) )
                  ;   current_prolog_flag(occurs_check, false)
                  ->  Wrapped
                  ;   safe_unify_unchecked_builtins:checked(system:Wrapped)
                  )).

checked(Goal) :-
    (   term_attvars(Goal, [])
    ->  call(Goal),
        reject_cycles(Goal)
    ;   % A copy, so that nothing wakes before the check.
        term_variables(Goal, Variables),
        copy_term_nat(Variables-Goal, Copies-Copy),
        checked(Copy),
        Variables = Copies
    ).

% Find unifies Terms without the check. Looking for a cycle afterwards is early enough if nothing
% wakes, and costs little if they are small. Size is `small` or `any`.
checking(Size, Flag, Terms, Find, Otherwise,
         (   Flag == true,
             Fits,
             system:term_attvars(Terms, [])
         ->  Find,
             system:acyclic_term(Terms)
         ;   Otherwise
         )) :-
    (   Size == small
    ->  Fits = system:'$term_size'(Terms, 100, _)
    ;   Fits = true
    ).

%!  clause_goal(+Size, +Head, ?Body, -Goal) is det.
%
%   Goal is as clause/2 under the flag. Head has a module in front. If the terms have this Size, `small`
%   or `any`, and can wake no goal, it calls nothing deeper than clause/2 does.

clause_goal(Size, Head, Body, ( system:current_prolog_flag(occurs_check, Flag), Checked )) :-
    wrapped_goal(safe_unify_host, system:clause(Head, Body), Find),
    (   Size == small
    ->  functor(Find, Closure, _),
        Call = call(Closure, Head, Body)
    ;   Call = call(Find)
    ),
    checking(Size, Flag, Head-Body, Call, safe_unify_unchecked_builtins:flagged_clause(Head, Body), Checked).

flagged_clause(Head, Body) :-
    catch('$rule'(Head, Rule), error(Formal, Context), refuse(Formal, Context)),
    is_clause(Rule, Head, Body).

%!  checked_clause(+Head, ?Body, -Goal) is det.
%
%   Goal is clause/2 with the check, whatever the flag is. When it runs, Head must have a module in
%   front and no attributes, and Body must occur nowhere else.

checked_clause(Head, Body, safe_unify_unchecked_builtins:acyclic_clause(Find, Head, Clause)) :-
    wrapped_goal(safe_unify_host, system:clause(Head, Body, Clause), Find).

% A head without repeated variables can be unified with any term.
acyclic_clause(Find, Head, Clause) :-
    catch(Find, error(Formal, Context), refuse(Formal, Context)),
    (   head_kind(Clause, Kind)
    ->  true
    ;   learn_head_kind(Clause, Kind)
    ),
    (   Kind == linear
    ->  true
    ;   acyclic_term(Head)
    ).

:- dynamic head_kind/2.
:- volatile head_kind/2.

% The table is bounded, as it keeps erased clauses from being reclaimed.
learn_head_kind(Clause, Kind) :-
    (   get_flag(safe_unify_head_kinds, Count),
        Count < 2000,
        clause(Head, _, Clause)
    ->  ( safe_unify_foreign:core_is_linear(Head) -> Kind = linear ; Kind = repeats ),
        flag(safe_unify_head_kinds, Known, Known+1),
        assertz(head_kind(Clause, Kind))
    ;   Kind = unknown
    ).

refuse(Formal, Context) :-
    (   member(Indicator, ['$rule'/2, clause/3]),
        subsumes_term(context(system:Indicator, _), Context)
    ->  arg(2, Context, Message),
        throw(error(Formal, context(system:clause/2, Message)))
    ;   throw(error(Formal, Context))
    ).

% Only '$rule'/2 uses a head for indexing without unifying it. Rule is a new copy of a clause.
is_clause((Head :- Body), _:Head, Body) :- !.
is_clause(Head, _:Head, true) :- !.
is_clause(Rule, Goal, Body) :-
    \+ is_usual(Rule, Goal),
    own_parts(Rule, Goal, Goal, Body).

is_usual(_, _:_:_) => fail.
is_usual((_ => _), _) => fail.
is_usual(?=>(_, _), _) => fail.
is_usual((Head :- _), _) => compound(Head).
is_usual(Head, _) => compound(Head).

% Own is the head of Rule, with the modules that Goal has. The goal `foo()` finds the clauses of `foo`.
own_parts(Rule, Module:Goal, Own, Body) =>
    Own = Module:Inner,
    own_parts(Rule, Goal, Inner, Body).
own_parts(Rule, Goal, Own, Body) =>
    rule_parts(Rule, Head, Body),
    (   atom(Head)
    ->  Own = Goal
    ;   Own = Head
    ).

rule_parts((Own :- Goals), Head, Body) => Head = Own, Body = Goals.
rule_parts((Own => Goals), Head, Body) => Head = Own, Body = Goals.
rule_parts(?=>(Own, Goals), Head, Body) => Head = Own, Body = Goals.
rule_parts(Fact, Head, Body) => Head = Fact, Body = true.

% If Term is cyclic, does what the flag would have done to prevent that.
reject_cycles(Term) :-
    (   ( acyclic_term(Term) ; current_prolog_flag(occurs_check, false) )
    ->  true
    ;   current_prolog_flag(occurs_check, error),
        duplicate_term(Term, Copy),
        '$factorize_term'(Copy, _, Equations),
        solve(Equations)
    ).

% The flag raises its own error at the equation that closes the cycle.
solve([Variable=Term|Equations]) :-
    Variable = Term,
    solve(Equations).
