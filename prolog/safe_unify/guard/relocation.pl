:- module(safe_unify_relocation,
          [ relocated_clauses/4,        % +Clauses, +Predicate, :Link, -Relocated
            relocated_goal/4,           % +Goal, +Place, :Link, -Relocated
            call_in_context/3,          % +Goal, +Context, -Call
            with_new_variables_bound/3, % @Old, +Goal, -Quantified
            is_control/1,               % @Goal
            has_goal/2                  % +Body, -Goal
          ]).
:- set_module(base(system)).
:- use_module('../host/lists').
:- use_module('../host/predicates').

/** <module> Rewrite a body so that it does in the module `$sound` what it did in its own

Each goal gets the module that it is looked up in. `call(Link, Module:Goal, Place, Linked)` may
give another goal for it. A Place is `place(Module, Context, Where)`: Context is the module that
meta-arguments belong to, and Where is `body`, or `argument` inside a goal that is called as a term.

This must never change the order of goals, the reach of a cut or the terms that a program can see.
*/

:- set_prolog_flag(generate_debug_info, false).

:- meta_predicate relocated_clauses(+, +, 3, -), relocated_goal(+, +, 3, -).

%!  relocated_clauses(+Clauses:list, +Predicate, :Link, -Relocated:list) is det.
%
%   The clauses are terms `Location-Rule`.

relocated_clauses([], _, _, []).
relocated_clauses([Location-Rule|Clauses], Module:Own, Link, [Location-Relocated|Others]) :-
    Rule =.. [Neck, Head, Body],
    (   Body \== true,
        attribute(Module:Own, transparent, 1),
        \+ attribute(Module:Own, meta_predicate, _)
    ->  after_opening(Body, Rest, context_module(Context), Moved, Goals),
        relocated_goal(Rest, place(Module, Context, body), Link, Moved)
    ;   relocated_goal(Body, place(Module, Module, body), Link, Goals)
    ),
    Relocated =.. [Neck, Head, Goals],
    relocated_clauses(Clauses, Module:Own, Link, Others).

% The compiler indexes on the unifications that open a body.
after_opening((First, Others), Rest, Extra, Moved, Goals), subsumes_term(_ = _, First) =>
    Goals = (First, Later),
    after_opening(Others, Rest, Extra, Moved, Later).
after_opening(Left = Right, Rest, _, _, Goals) =>
    Rest = true,
    Goals = (Left = Right).
after_opening(Body, Rest, Extra, Moved, Goals) =>
    Rest = Body,
    Goals = (Extra, Moved).

%!  is_control(@Goal) is semidet.

is_control(Goal) :-
    compound(Goal),
    compound_name_arity(Goal, Name, Arity),
    control(Name, Arity).

control(',', 2).
control(;, 2).
control('|', 2).
control(->, 2).
control(*->, 2).
control(\+, 1).

%!  has_goal(+Body, -Goal) is nondet.
%
%   Goal stands in Body, outside all arguments but those of control constructs and the like.

has_goal(Body, Goal) :-
    (   nonvar(Body),
        Body = Module:Inner,
        atom(Module)
    ->  ( Goal = Body ; has_goal(Inner, Goal) )
    ;   is_control(Body)
    ->  arg(_, Body, Part),
        has_goal(Part, Goal)
    ;   Goal = Body
    ;   compound(Body),
        goal_positions(Body, Positions),
        member(Position, Positions),
        arg(Position, Body, Part),
        has_goal(Part, Goal)
    ).

%!  relocated_goal(+Goal, +Place, :Link, -Relocated) is det.

relocated_goal(Goal, place(_, Context, _), _, Relocated), var(Goal) =>
    Relocated = Context:Goal.
% With a module it is a call, which keeps the compiler from moving later goals into the head.
relocated_goal(Module:true, _, _, Relocated) =>
    Relocated = Module:true.
relocated_goal(Module:Goal, place(_, _, Where), Link, Relocated), atom(Module) =>
    relocated_goal(Goal, place(Module, Module, Where), Link, Relocated).
relocated_goal((Left ; Right), Place, Link, Relocated), subsumes_term(_:_, Left) =>
    % With a module in front, an if-then is no condition of the disjunction.
    relocated_goal(((Left, true) ; Right), Place, Link, Relocated).
relocated_goal(Goal, Place, Link, Relocated), is_control(Goal) =>
    Goal =.. [Name|Parts],
    relocated_goals(Parts, Place, Link, Moved),
    Relocated =.. [Name|Moved].
relocated_goal(Goal, _, _, Relocated), memberchk(Goal, [!, true, $]) =>
    Relocated = Goal.
relocated_goal(Goal, Place, Link, Relocated) =>
    Place = place(Module, _, _),
    (   callable(Goal),
        call(Link, Module:Goal, Place, Linked)
    ->  Relocated = Linked
    ;   unlinked(Goal, Place, Link, Relocated)
    ).

relocated_goals([], _, _, []).
relocated_goals([Goal|Goals], Place, Link, [Relocated|Others]) :-
    relocated_goal(Goal, Place, Link, Relocated),
    relocated_goals(Goals, Place, Link, Others).

unlinked(Qualifier:Goal, _, _, Relocated) =>
    Relocated = Qualifier:Goal.
% Its error shows the goal, which can be given its name back if it is a single call.
unlinked($(Goal), place(Module, Context, _), Link, Relocated),
        Module == Context, callable(Goal), \+ is_control(Goal), Goal \= _:_,
        attribute(Module:Goal, transparent, 0),
        call(Link, Module:Goal, place(Module, Module, argument), Linked), Linked = '$sound':_ =>
    Relocated = $(Linked).
unlinked(Goal, place(Module, Context, _), Link, Relocated),
        Module == Context, compound(Goal), follows_arguments(Module:Goal, Positions) =>
    Goal =.. [Name|Arguments],
    relocated_arguments(Arguments, 1, Positions, Module, Link, Moved),
    keeping_free_variables(Name, Arguments, Moved, Bound),
    Called =.. [Name|Bound],
    (   Name == call
    ->  Relocated = Called
    ;   Relocated = Module:Called
    ).
unlinked(Goal, place(_, Context, _), _, Relocated),
        compound(Goal), compound_name_arguments(Goal, call, [Closure|Extra]) =>
    Relocated =.. [call, Context:Closure|Extra].
unlinked(Goal, place(Module, _, _), _, Relocated), is_fixed_built_in(Module:Goal) =>
    Relocated = Goal.
unlinked(Goal, place(Module, Context, _), _, Relocated) =>
    (   Module == Context
    ->  Relocated = Module:Goal
    ;   Relocated = @(Module:Goal, Context)
    ).

% A link may add variables, by which the answers must not be grouped.
keeping_free_variables(Name, Old, [Template, Goal, Bag], Arguments), memberchk(Name, [bagof, setof]) =>
    with_new_variables_bound(Old, Goal, Quantified),
    Arguments = [Template, Quantified, Bag].
keeping_free_variables(_, _, Moved, Arguments) =>
    Arguments = Moved.

%!  with_new_variables_bound(@Old, +Goal, -Quantified) is det.
%
%   Quantified is Goal for bagof/3, in which only variables of Old are free.

with_new_variables_bound(Old, Goal, Quantified) :-
    term_variables(Old, Known),
    term_variables(Known-Goal, All),
    append(Known, New, All),
    (   New == []
    ->  Quantified = Goal
    ;   Quantified = New^Goal
    ).

% No module can have its own, and the compiler may have an instruction for it.
is_fixed_built_in(Module:Goal) :-
    callable(Goal),
    attribute(Module:Goal, iso, 1),
    attribute(Module:Goal, transparent, 0).

relocated_arguments([], _, _, _, _, []).
relocated_arguments([Argument|Arguments], Position, Positions, Module, Link, [Moved|Others]) :-
    (   memberchk(Position, Positions)
    ->  relocated_argument(Argument, Module, Link, Moved)
    ;   Moved = Argument
    ),
    Next is Position+1,
    relocated_arguments(Arguments, Next, Positions, Module, Link, Others).

relocated_argument(Variables^Goal, Module, Link, Relocated) =>
    Relocated = Variables^Moved,
    relocated_argument(Goal, Module, Link, Moved).
relocated_argument(Goal, Module, Link, Relocated) =>
    relocated_goal(Goal, place(Module, Module, argument), Link, Relocated).

%!  support_module(?Module) is semidet.
%
%   A hook: only generated code calls the goals of Module.

:- multifile support_module/1.

% The goal only calls these arguments. A part that is no goal would show in its error, and a
% variable may stand for a part of the control structure.
follows_arguments(Module:Goal, Positions) :-
    goal_positions(Goal, Candidates),
    findall(Position,
            ( member(Position, Candidates),
              arg(Position, Goal, Argument),
              is_written_out(Argument),
              once(( attribute(Module:Goal, system, 1)
                   ; support_module(Support), has_goal(Argument, Inner), subsumes_term(Support:_, Inner)
                   ))
            ),
            Positions),
    Positions \== [].

is_written_out(Module:Goal) => atom(Module), is_written_out(Goal).
is_written_out(_^Goal) => is_written_out(Goal).
is_written_out(Goal), is_control(Goal) => forall(arg(_, Goal, Part), is_written_out(Part)).
is_written_out(Goal) => callable(Goal).

goal_positions(Goal, Positions) :-
    compound_name_arity(Goal, Name, Arity),
    goal_positions(Name, Arity, Positions).

goal_positions(call, 1, [1]).
goal_positions(once, 1, [1]).
goal_positions(ignore, 1, [1]).
goal_positions(not, 1, [1]).
goal_positions(assertion, 1, [1]).
goal_positions(forall, 2, [1, 2]).
goal_positions(findall, Arity, [2]) :- memberchk(Arity, [3, 4]).
goal_positions(bagof, 3, [2]).
goal_positions(setof, 3, [2]).
goal_positions(^, 2, [2]).
goal_positions(aggregate_all, 3, [2]).
goal_positions(catch, 3, [1, 3]).
goal_positions(catch_with_backtrace, 3, [1, 3]).
goal_positions(call_cleanup, 2, [1, 2]).
goal_positions(setup_call_cleanup, 3, [1, 2, 3]).
goal_positions(with_output_to, 2, [2]).
goal_positions(with_mutex, 2, [2]).
goal_positions(limit, 2, [2]).
goal_positions(offset, 2, [2]).
goal_positions(distinct, 2, [2]).
goal_positions(findnsols, Arity, [3]) :- memberchk(Arity, [4, 5]).
goal_positions(time, 1, [1]).
goal_positions(call_nth, 2, [1]).
goal_positions(call_with_time_limit, 2, [2]).

%!  call_in_context(+Goal, +Context, -Call) is det.
%
%   Goal is qualified, and stands for a call of a predicate with the same declarations. Call runs it
%   for a caller in the module Context.

call_in_context(Module:Goal, Context, Call) :-
    (   attribute(Module:Goal, transparent, 0)
    ->  Call = Module:Goal
    ;   attribute(Module:Goal, meta_predicate, Meta)
    ->  Goal =.. [Name|Arguments],
        Meta =.. [_|Specifiers],
        qualified_arguments(Specifiers, Arguments, Context, Qualified),
        Called =.. [Name|Qualified],
        Call = Module:Called
    ;   Call = @(Module:Goal, Context)
    ).

qualified_arguments([], [], _, []).
qualified_arguments([Specifier|Specifiers], [Argument|Arguments], Context, [Qualified|Others]) :-
    (   ( integer(Specifier) ; memberchk(Specifier, [:, ^, //]) )
    ->  Qualified = Context:Argument
    ;   Qualified = Argument
    ),
    qualified_arguments(Specifiers, Arguments, Context, Others).
