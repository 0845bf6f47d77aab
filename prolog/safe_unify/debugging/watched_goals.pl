:- module(safe_unify_watched_goals,
          [ watched_link/4,             % +From, +Goal, +Place, -Linked
            watched_copy/4,             % +For, +Variant, +Goal, -Generated
            link_site/3,                % +From, +Goal, -Site
            watched_body/5,             % +Body, +Site, +Module, +Cut, -Goal
            call_at/2                   % +Where, +Goal
          ]).
:- set_module(base(system)).
:- use_module('../guard/changes').
:- use_module('../guard/copies').
:- use_module('../guard/delays').
:- use_module('../guard/generated').
:- use_module('../guard/relocation').
:- use_module('../guard/settings').
:- use_module('../host/list_internals').
:- use_module('../host/lists').
:- use_module('../host/predicates').
:- use_module('../host/wrappers').
:- use_module(fired, [goal_site/5, is_users_module/1, new_site/4]).
:- use_module(last_calls).
:- use_module(probes).

/** <module> What a watched copy calls for each goal

Code without a line of its own, a library's or an asserted clause, is copied *for* the site that
calls it, and reports its checks there. A goal that this module does not know must stay as it is:
it then runs under the flag, and only the sound predicates that it calls are watched.
*/

:- set_prolog_flag(generate_debug_info, false).

:- public call_body/3, call_phrase/5, call_quantified/4, delay/4, learn/4.

%!  watched_copy(+For, +Variant, +Goal, -Generated) is det.
%
%   For is a site, or `own` for a copy that serves all callers.

watched_copy(For, Variant, Goal, Generated) :-
    generated_goal(flagged(copy(watched(For, Variant))), Goal, Generated).

%!  watched_link(+From, +Goal, +Place, -Linked) is semidet.
%
%   A Link for relocated_goal/4. From is `clause(Predicate, Location, Body)` or `for(Site)`.

watched_link(From, _:Goal, place(_, Context, _), Linked), Goal = _:_ =>
    link_site(From, Goal, Site),
    Linked = safe_unify_watched_goals:watched_call(Goal, Site, Context).
watched_link(From, Module:Goal, Place, Linked) =>
    general_predicate(Module:Goal, Module:Head),
    origin(Module:Head, Origin),
    (   Origin == nowhere
    ->  Place = place(Module, Module, _),
        link_site(From, Goal, Site),
        Linked = safe_unify_watched_goals:watched_call(Goal, Site, Module)
    ;   ( Origin == here -> Home = Module ; arg(1, Origin, Home) ),
        link(Home, Origin, From, Goal, Place, Linked),
        depend_on(Module:Head)
    ).

%!  link_site(+From, +Goal, -Site) is det.

link_site(for(Site), _, Site).
link_site(clause(Predicate, Location, Body), Goal, Site) :-
    goal_site(Predicate, Location, Body, Goal, Site).

link(Home, Origin, From, Goal, Place, Linked) :-
    (   Origin \= autoloaded(_, _),
        is_users_module(Home)
    ->  copy_call(Home, From, Goal, Place, Linked)
    ;   is_copied_library(Home)
    ->  ( Origin = autoloaded(_, File) -> use_module(File, []) ; true ),
        copy_call(Home, From, Goal, Place, Linked)
    ;   Goal = set_prolog_flag(_, _)
    ->  Place = place(Module, _, _),
        copy_link(_, true, Module:Goal, Place, Linked)
    ;   with_watched_arguments(From, Goal, Place, Called)
    ->  Place = place(Module, _, _),
        (   built_in(Called, Module, Site, Linked)
        ->  link_site(From, Goal, Site)
        ;   Linked = Module:Called
        )
    ;   Place = place(_, Context, _),
        built_in(Goal, Context, Site, Linked),
        link_site(From, Goal, Site)
    ).

% Plain Prolog that unifies the terms of its caller, and looks at no frame.
is_copied_library(Module) :-
    memberchk(Module, [ lists, apply, assoc, rbtrees, ordsets, pairs, heaps, ugraphs, occurs, sort,
                        terms, dicts, yall, dcg_basics, dcg_high_order
                      ]).

copy_call(Home, From, Goal, place(_, Context, Where), Linked) :-
    general_predicate(Home:Goal, Home:Head),
    depend_on(Home:Head),
    attribute(Home:Head, defined, 1),
    attribute(Home:Head, foreign, 0),
    \+ attribute(Home:Head, imported, _),
    wrapper_names(Home:Head, Names),
    memberchk(Names, [[], [safe_unify]]),
    \+ unsettled(Head, Home, _),
    \+ predicate_mode(Home:Head, error),
    (   is_users_module(Home),
        attribute(Home:Head, (dynamic), 0)
    ->  For = own
    ;   link_site(From, Goal, For)
    ),
    watched_copy(For, entry, Home:Goal, Generated),
    call_in_context(Generated, Context, Call),
    \+ ( Where == argument, Call = @(_, _) ),
    (   From = clause(Caller, _, Body),
        head_indicator(Home:Head, Callee),
        For == own,
        may_keep_frame(Caller, Body, Goal, Callee)
    ->  Linked = ( Call, true )
    ;   Linked = Call
    ).

% built_in(+Goal, +Context, ?Site, -Linked). Linked has no new variable, which bagof/3 would see.
built_in(Left = Right, _, Site, Linked) =>
    \+ ground(Left), \+ ground(Right),
    watched_unification(Site, Left, Right, Linked).
built_in(Left \= Right, _, Site, Linked) =>
    \+ ground(Left), \+ ground(Right),
    probe_goal(Site, Left, Right, Probe),
    Linked = ( Left \= Right, \+ Probe ).
built_in(memberchk(Element, List), _, Site, Linked) =>
    \+ ground(Element), \+ ground(List),
    Linked = ( \+ safe_unify_probes:probe_members(Site, Element, List), memberchk(Element, List) ).
built_in(Term =.. List, _, Site, Linked) =>
    Linked = ( Term =.. List *-> true ; safe_unify_probes:probe_univ(Site, Term, List) ).
built_in(arg(Index, Term, Argument), _, Site, Linked) =>
    Linked = safe_unify_probes:watched_arg(Site, Index, Term, Argument).
built_in(clause(Head, Body), Context, Site, Linked) =>
    Linked = safe_unify_probes:watched_clause(Site, Context:Head, Body).
built_in(retract(Clause), Context, Site, Linked) =>
    Linked = ( \+ safe_unify_probes:probe_clauses(Site, Context:Clause, first),
               retract(Context:Clause)
             ).
built_in(retractall(Head), Context, Site, Linked) =>
    Linked = ( \+ safe_unify_probes:probe_clauses(Site, Context:Head, all),
               retractall(Context:Head)
             ).
built_in(phrase(Body, List), Context, Site, Linked) =>
    built_in(phrase(Body, List, []), Context, Site, Linked).
built_in(phrase(Body, List, Rest), Context, Site, Linked) =>
    Linked = safe_unify_watched_goals:call_phrase(Body, Site, Context, List, Rest).
built_in(Goal, Context, Site, Linked), ( Goal = freeze(_, _) ; Goal = when(_, _) ) =>
    Goal =.. [Name, Condition, Delayed],
    Linked = safe_unify_watched_goals:delay(Name, Site, Condition, Context:Delayed).
built_in(Goal, Context, Site, Linked), ( Goal = bagof(_, _, _) ; Goal = setof(_, _, _) ) =>
    Goal =.. [Name, Template, Generator, List],
    \+ is_written_out(Generator),
    Linked = safe_unify_watched_goals:call_quantified(Generator, Site, Context,
                                                      collect(Name, Template, List)).
built_in(Goal, Context, Site, Linked), functor(Goal, findall, Arity), memberchk(Arity, [3, 4]) =>
    Linked = safe_unify_probes:watched_result(Site, Context, Goal, 3).
built_in(Goal, Context, Site, Linked), compound(Goal), Goal =.. [call, Closure|Extra] =>
    (   Extra == []
    ->  \+ is_written_out(Closure)
    ;   length(Extra, Count), max_extra(Most), Count =< Most
    ),
    Call =.. [watched_call, Closure, Site, Context|Extra],
    Linked = safe_unify_watched_goals:Call.
built_in(Goal, _, Site, Linked) =>
    functor(Goal, Name, Arity),
    result_argument(Name/Arity, Index),
    Linked = ( system:Goal *-> true ; safe_unify_probes:probe_result(Site, Goal, Index) ).

% These have no side effect.
result_argument(copy_term/2, 2).
result_argument(copy_term_nat/2, 2).
result_argument(duplicate_term/2, 2).
result_argument(term_variables/2, 2).
result_argument(compound_name_arguments/3, 3).
result_argument(sort/2, 2).
result_argument(sort/4, 4).
result_argument(msort/2, 2).
result_argument(keysort/2, 2).
result_argument(b_getval/2, 2).
result_argument(nb_getval/2, 2).
result_argument(get_dict/3, 3).
result_argument(Indicator, Index) :-
    internal_result(Indicator, Index).

with_watched_arguments(From, Goal, place(Module, Module, _), Called) :-
    compound(Goal),
    Goal =.. [Name|Arguments],
    length(Arguments, Arity),
    called_arguments(Name/Arity, Positions),
    watched_arguments(Arguments, 1, Positions, in(From, Goal, Module), Watched),
    Called =.. [Name|Watched].

% The built-in does nothing with these arguments but call them.
called_arguments(Indicator, Positions) :-
    member(Positions-Indicators,
           [ [1]-[ call/1, once/1, ignore/1, not/1, time/1, call_nth/2, thread_create/2,
                   thread_create/3, call_residue_vars/2, sig_atomic/1
                 ],
             [2]-[ findall/3, findall/4, bagof/3, setof/3, aggregate_all/3, with_output_to/2,
                   with_mutex/2, limit/2, offset/2, call_with_time_limit/2, distinct/2, order_by/2
                 ],
             [3]-[findnsols/4],
             [1, 2]-[forall/2, call_cleanup/2],
             [1, 3]-[catch/3, catch_with_backtrace/3],
             [1, 2, 3]-[setup_call_cleanup/3]
           ]),
    memberchk(Indicator, Indicators),
    !.

watched_arguments([], _, _, _, []).
watched_arguments([Argument|Arguments], Position, Positions, In, [Watched|Others]) :-
    (   memberchk(Position, Positions)
    ->  watched_argument(Argument, In, Watched)
    ;   Watched = Argument
    ),
    Next is Position+1,
    watched_arguments(Arguments, Next, Positions, In, Others).

watched_argument(Argument, in(From, Goal, Module), Watched) :-
    functor(Goal, Name, _),
    (   \+ is_written_out(Argument)
    ->  \+ memberchk(Name, [call, bagof, setof]),
        link_site(From, Goal, Site),
        Watched = safe_unify_watched_goals:watched_call(Argument, Site, Module)
    ;   Argument = Variables^Inner
    ->  Watched = Variables^Moved,
        watched_argument(Inner, in(From, Goal, Module), Moved)
    ;   relocated_goal(Argument, place(Module, Module, argument), watched_link(From), Watched)
    ).

is_written_out(Module:Goal) => atom(Module), \+ subsumes_term(_^_, Goal), is_written_out(Goal).
is_written_out(_^Goal) => is_written_out(Goal).
is_written_out(Goal), is_control(Goal) => forall(arg(_, Goal, Part), is_written_out(Part)).
is_written_out(Goal) => callable(Goal).

%   watched_call(+Closure, +Site, +Module, ?Argument...)
%
%   As call/N. It learns a rule for each closure, since taking a goal apart would make the flag walk
%   its arguments.

max_extra(8).

:- dynamic learnt/1.                    % ClauseReference
:- volatile learnt/1.

declare_calls :-
    max_extra(Most),
    forall(( between(0, Most, Count), length(Extra, Count) ),
           ( Qualified =.. [watched_call, Module:Closure, Site, Outer|Extra],
             Plain =.. [watched_call, Closure, Site, Module|Extra],
             functor(Plain, Name, Arity),
             volatile(Name/Arity),
             retractall(Plain),
             Otherwise = learn(Module:Closure, Site, Outer, Extra),
             assertz((Qualified => atom(Module) -> Plain ; Otherwise)),
             assertz((Plain => learn(Closure, Site, Module, Extra)))
           )).

:- dynamic watched_call/3, watched_call/5.
:- initialization(declare_calls).

learn(Closure, Site, Module, Extra) :-
    (   callable(Closure),
        Closure \= _:_,
        \+ module_property(Module, class(temporary)),
        length(Extra, Count),
        functor(Closure, Name, Given, Type),
        undisturbed(add_rule(Name, Given, Type, Count, Site, Module))
    ->  Call =.. [watched_call, Closure, Site, Module|Extra],
        call(Call)
    ;   Call =.. [call, Module:Closure|Extra],
        call(Call)
    ).

add_rule(Name, Given, Type, Count, Site, Module) :-
    functor(Closure, Name, Given, Type),
    ( Given =:= 0 -> Held = [] ; Closure =.. [_|Held] ),
    length(Extra, Count),
    append(Held, Extra, Arguments),
    Goal =.. [Name|Arguments],
    (   is_control(Goal)
    ->  Body = call_body(Goal, Site, Module)
    ;   Goal \= _:_,
        \+ origin(Module:Goal, nowhere),
        relocated_goal(Goal, place(Module, Module, argument), watched_link(for(Site)), Body)
    ),
    Head =.. [watched_call, Closure, Site, Module|Extra],
    outside_source(asserta((Head => Body), Reference)),
    assertz(learnt(Reference)).

:- multifile safe_unify_changes:before_withdrawal/0.

safe_unify_changes:before_withdrawal :-
    forall(retract(learnt(Reference)), erase(Reference)).

call_body(Body, Site, Module) :-
    (   watched_body(Body, Site, Module, !, Goal)
    ->  call(Goal)
    ;   call(Module:Body)
    ).

%!  watched_body(+Body, +Site, +Module, +Cut, -Goal) is semidet.
%
%   Goal does what Body does, with Cut for each cut that would reach its clause. Fails if a part of
%   Body is no goal.

watched_body((A, B), Site, Module, Cut, Goal) =>
    Goal = (X, Y), watched_body(A, Site, Module, Cut, X), watched_body(B, Site, Module, Cut, Y).
watched_body((A ; B), Site, Module, Cut, Goal) =>
    Goal = (X ; Y), watched_body(A, Site, Module, Cut, X), watched_body(B, Site, Module, Cut, Y).
watched_body('|'(A, B), Site, Module, Cut, Goal) =>
    watched_body((A ; B), Site, Module, Cut, Goal).
watched_body((A -> B), Site, Module, Cut, Goal) =>
    Goal = (X -> Y), watched_body(A, Site, Module, !, X), watched_body(B, Site, Module, Cut, Y).
watched_body((A *-> B), Site, Module, Cut, Goal) =>
    Goal = (X *-> Y), watched_body(A, Site, Module, !, X), watched_body(B, Site, Module, Cut, Y).
watched_body(\+ A, Site, Module, _, Goal) =>
    Goal = (\+ X), watched_body(A, Site, Module, !, X).
watched_body(Module:A, Site, _, Cut, Goal), atom(Module) =>
    Goal = (true, X), watched_body(A, Site, Module, Cut, X).
watched_body(!, _, _, Cut, Goal) =>
    Goal = Cut.
watched_body($, _, _, _, _) =>
    fail.
watched_body(Leaf, Site, Module, _, Goal) =>
    ( var(Leaf) -> true ; callable(Leaf) ),
    Goal = safe_unify_watched_goals:watched_call(Leaf, Site, Module).

call_quantified(Generator, Site, Module, collect(Name, Template, List)) :-
    quantified(Generator, Site, Module, Goal),
    call(Name, Template, Goal, List).

quantified(Variables^Inner, Site, Module, Goal) =>
    Goal = Variables^Watched,
    quantified(Inner, Site, Module, Watched).
quantified(Module:Inner, Site, _, Goal), atom(Module) =>
    quantified(Inner, Site, Module, Goal).
quantified(Inner, Site, Module, Goal) =>
    Goal = watched_call(Inner, Site, Module).

call_phrase(Module:Body, Site, _, List, Rest), atom(Module) =>
    call_phrase(Body, Site, Module, List, Rest).
call_phrase(Body, Site, Module, List, Rest), nonvar(Body), starts_list(List), starts_list(Rest) =>
    (   callable(Body), \+ is_control(Body), \+ is_grammar_syntax(Body)
    ->  watched_call(Body, Site, Module, List, Rest)
    ;   catch(dcg_translate_rule((body --> Body), (body(Start, End) :- Goal)), error(_, _), fail)
    ->  watched_call((Start = List, End = Rest, Goal), Site, Module)
    ;   phrase(Module:Body, List, Rest)
    ).
call_phrase(Body, _, Module, List, Rest) =>
    phrase(Module:Body, List, Rest).

starts_list([]) => true.
starts_list([_|_]) => true.
starts_list(List) => var(List).

is_grammar_syntax([_|_]).
is_grammar_syntax({_}).
is_grammar_syntax({}).
is_grammar_syntax(!).
is_grammar_syntax(_:_).

% The guard hides this mark in residual goals.
delay(Name, Site, Condition, Goal) :-
    (   current_prolog_flag(occurs_check, true),
        needs_mark(Goal)
    ->  marked(watched(site(Site)), Goal, Marked),
        call(Name, Condition, Marked)
    ;   call(Name, Condition, Goal)
    ).

%!  call_at(+Where, +Goal) is nondet.
%
%   Runs the qualified Goal under watch. Where is `site(Site)`, or the Location of a directive.

call_at(Where, Goal) :-
    (   Where = site(Site)
    ->  true
    ;   new_site(none, Where, head, Site)
    ),
    watched_call(Goal, Site, user).
