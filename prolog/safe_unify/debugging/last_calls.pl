:- module(safe_unify_last_calls,
          [ may_keep_frame/4            % +Caller, +Body, +Goal, +Callee
          ]).
:- set_module(base(system)).
:- use_module('../guard/changes').
:- use_module('../guard/relocation').
:- use_module('../host/decompile').
:- use_module('../host/lists').
:- use_module('../host/predicates').

/** <module> Which last calls can keep their frame, so that a report can name the caller

A loop that runs in constant stack must never lose that. It is a cycle of last calls: call/N keeps
its frame anyway.
*/

:- set_prolog_flag(generate_debug_info, false).

%   last_calls(?Head, ?Module, ?Callees)
:- dynamic last_calls/3.
:- volatile last_calls/3.

%!  may_keep_frame(+Caller, +Body, +Goal, +Callee) is semidet.
%
%   Goal is a last call in the Body of Caller, and no chain of last calls leads back from its
%   predicate Callee. Both are indicators.

may_keep_frame(Caller, Body, Goal, Callee) :-
    last_goal(Body, user, _:Last),
    same_term(Last, Goal),
    !,
    trie_new(Seen),
    \+ leads_to(Callee, Caller, Seen).

last_goal(Body, _, _), var(Body) => fail.
last_goal((_, Last), Module, Goal) => last_goal(Last, Module, Goal).
last_goal((_ -> Last), Module, Goal) => last_goal(Last, Module, Goal).
last_goal((_ *-> Last), Module, Goal) => last_goal(Last, Module, Goal).
last_goal((Left ; Right), Module, Goal) =>
    ( last_goal(Left, Module, Goal) ; last_goal(Right, Module, Goal) ).
last_goal(Module:Body, _, Goal), atom(Module) => last_goal(Body, Module, Goal).
last_goal(Body, Module, Goal) => callable(Body), \+ is_control(Body), Goal = Module:Body.

leads_to(Indicator, Target, Seen) :-
    (   Indicator == Target
    ->  true
    ;   trie_insert(Seen, Indicator),
        head_indicator(Predicate, Indicator),
        callees(Predicate, Callees),
        member(Next, Callees),
        ( Next == any -> true ; leads_to(Next, Target, Seen) )
    ).

callees(Module:Head, Callees) :-
    (   last_calls(Head, Module, Known)
    ->  true
    ;   depend_on(Module:Head),
        findall(Callee, callee(Module:Head, Callee), All),
        sort(All, Known),
        assertz(last_calls(Head, Module, Known))
    ),
    Callees = Known.

% A predicate that is dynamic or undefined may yet get any rule.
callee(Predicate, Callee) :-
    origin(Predicate, Origin),
    (   Origin = autoloaded(_, _)
    ->  fail
    ;   ( Origin == nowhere ; attribute(Predicate, (dynamic), 1) )
    ->  Callee = any
    ;   compound(Origin)
    ->  arg(1, Origin, Home),
        \+ module_property(Home, class(system)),
        Predicate = _:Head,
        head_indicator(Home:Head, Callee)
    ;   attribute(Predicate, number_of_rules, Rules),
        Rules > 0,
        (   compiled_clauses(Predicate, Clauses)
        ->  Predicate = Module:_,
            member(_-Rule, Clauses),
            arg(2, Rule, Body),
            last_goal(Body, Module, Goal),
            head_indicator(Goal, Callee)
        ;   Callee = any
        )
    ).

:- multifile safe_unify_changes:before_withdrawal/0.

safe_unify_changes:before_withdrawal :-
    retractall(last_calls(_, _, _)).
