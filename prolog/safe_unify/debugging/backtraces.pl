:- module(safe_unify_backtraces, []).
:- set_module(base(system)).
:- use_module(frames).
:- use_module(names).
:- use_module('../host/predicates').
:- use_module('../host/decompile').
:- use_module('../host/libraries').
:- use_module('../host/wrappers', [wrapped_closure/2]).

/** <module> Backtraces show the user's clauses

A backtrace of library(prolog_stack) loses the frames of this pack, and each frame of a generated
clause becomes one of the clause that it stands for, at the same call. A backtrace of plain code
must stay as it is.
*/

:- set_prolog_flag(generate_debug_info, false).

:- public backtrace/4.

:- multifile safe_unify_load:after_load/0, prolog_stack:stack_guard/1.
:- dynamic prolog_stack:stack_guard/1.

safe_unify_load:after_load :-
    adapt_backtraces(backtrace).

% A gate catches each error to throw it again. The next catch/3 decides if a backtrace is wanted.
prolog_stack:stack_guard(Guard) :-
    Guard == safe_unify_switches:guarded_visit/3,
    prolog_current_frame(Frame),
    next_guard(Frame, false, Next),
    prolog_stack:stack_guard(Next).

next_guard(Frame, IsPast, Guard) :-
    (   prolog_frame_attribute(Frame, parent, Parent)
    ->  frame_indicator(Parent, Caller),
        (   IsPast == true,
            frame_indicator(Frame, system:catch/3),
            prolog_frame_attribute(Frame, argument(2), Catcher),
            \+ Catcher \= error(_, _)
        ->  Guard = Caller
        ;   frame_indicator(Frame, safe_unify_switches:_),
            \+ is_own_frame(Parent)
        ->  next_guard(Parent, true, Guard)
        ;   next_guard(Parent, IsPast, Guard)
        )
    ;   Guard = none
    ).

% A call of a sound predicate under the flag takes up to this many frames.
frames_per_call(10).

backtrace(Wrapped, Depth, Stack, Options) :-
    wrapped_closure(Wrapped, Closure),
    frames_per_call(Factor),
    Deeper is (Depth+1)*Factor,
    call(Closure, Deeper, Raw, [clause_references(true)|Options]),
    callers(Raw, Indicators),
    program_frames(Raw, Indicators, none, Frames, _),
    first_frames(Frames, Depth, Options, Shown),
    (   wants_references(Options)
    ->  Stack = Shown
    ;   without_references(Shown, Options, Stack)
    ).

callers([], []).
callers([frame(_, Where, _)|Frames], [Module:Plain|Indicators]) :-
    where_indicator(Where, Indicator),
    strip_module(user:Indicator, Module, Plain),
    callers(Frames, Indicators).

where_indicator(clause(Reference, _), Indicator) =>
    clause_attribute(Reference, predicate_indicator, Indicator).
where_indicator(call(Called), Indicator) =>
    Indicator = Called.
where_indicator(foreign(Called), Indicator) =>
    Indicator = Called.
where_indicator(_, Indicator) =>
    Indicator = system:'<meta-call>'/1.

% The levels close up, or the library would report the frames as lost to last calls.
program_frames([], [], _, [], 0).
program_frames([frame(Level0, Where0, Goal0)|Raw], [Indicator|Callers], Callee, Frames, Dropped) :-
    (   is_own_call(Indicator, Callers)
    ->  program_frames(Raw, Callers, Callee, Frames, Below),
        Dropped is Below+1
    ;   program_frames(Raw, Callers, Indicator, Others, Dropped),
        Level is Level0-Dropped,
        (   original_indicator(Indicator, Original)
        ->  strip_module(user:Original, Module, Plain),
            original_where(Where0, Module:Plain, Callee, Where),
            (   strip_module(Goal0, _, Generated),
                original_goal('$sound':Generated, Goal)
            ->  true
            ;   Goal = Goal0
            )
        ;   Where-Goal = Where0-Goal0
        ),
        Frames = [frame(Level, Where, Goal)|Others]
    ).

original_where(clause(Generated, Position), Original, Callee, Where),
        original_clause(Generated, Original, Reference) =>
    (   same_call(Generated, Position, Callee, Reference, OriginalPosition)
    ->  Where = clause(Reference, OriginalPosition)
    ;   Where = clause(Reference, 0)
    ).
original_where(_, user:Original, _, Where) =>
    Where = call(Original).
original_where(_, Original, _, Where) =>
    Where = call(Original).

original_clause(Generated, Original, Reference) :-
    clause_attribute(Generated, line_count, Line),
    clause_attribute(Generated, file, File),
    head_indicator(Predicate, Original),
    catch(without_iso(( nth_clause(Predicate, _, Reference),
                        clause_attribute(Reference, line_count, Line),
                        clause_attribute(Reference, file, File)
                      )),
          error(permission_error(_, _, _), _), fail).

% The third call of a predicate in a version is its third call in the original.
same_call(Generated, Position, Callee, Reference, OriginalPosition) :-
    clause_call(Generated, Position, Called),
    !,
    (   is_own_predicate(Called)
    ->  ( plain_indicator(Callee, Plain) ; Plain = call/1 ),
        call_positions(Reference, Plain, [OriginalPosition|Others]),
        !,
        Others == []
    ;   plain_indicator(Called, Plain),
        call_positions(Generated, Plain, Positions),
        call_positions(Reference, Plain, OriginalPositions),
        corresponding(Positions, OriginalPositions, Position, OriginalPosition)
    ).

corresponding(_, [Only], _, Found) =>
    Found = Only.
corresponding([Position|Positions], [Original|Originals], Wanted, Found) =>
    length(Positions, Count),
    length(Originals, Count),
    (   Position == Wanted
    ->  Found = Original
    ;   corresponding(Positions, Originals, Wanted, Found)
    ).
corresponding(_, _, _, _) =>
    fail.

call_positions(Reference, Plain, Positions) :-
    findall(Position,
            ( clause_call(Reference, Position, Called), plain_indicator(Called, Plain) ),
            Positions).

plain_indicator(Module:Indicator, Plain) :-
    (   original_indicator(Module:Indicator, Original)
    ->  strip_module(Original, _, Plain)
    ;   Plain = Indicator
    ).

% The library adds the frame of the guard to a full backtrace.
first_frames([], _, _, []).
first_frames([Frame|Frames], Depth, Options, Shown) :-
    (   Depth > 0
    ->  Shown = [Frame|Others],
        Left is Depth-1,
        first_frames(Frames, Left, Options, Others)
    ;   Frames == [],
        memberchk(guard(Guard), Options),
        callers([Frame], [Guard])
    ->  Shown = [Frame]
    ;   Shown = []
    ).

wants_references(Options) :-
    (   memberchk(clause_references(Wanted), Options)
    ->  Wanted == true
    ;   \+ memberchk(guard(system:catch_with_backtrace/3), Options)
    ).

without_references([], _, []).
without_references([frame(Level, Where0, Goal)|Frames], Options,
                   [frame(Level, Where, Goal)|Others]) :-
    (   Where0 = clause(Reference, Position)
    ->  Describe = clause_where(false, Reference, Position, Where, Options),
        loaded_library(Library),
        call(Library:Describe)
    ;   Where = Where0
    ),
    without_references(Frames, Options, Others).

loaded_library(Library) :-
    current_module(prolog_stack),
    Library = prolog_stack.
