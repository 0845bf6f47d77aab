:- module(safe_unify_libraries,
          [ adapt_chr/1,                % :IsSound
            adapt_backtraces/1,         % :Backtrace
            adapt_tools/2,              % :Profile, :Coverage
            hide_marks/1,               % :Unmark
            wrap_loaded/3               % +Predicate, -Wrapped, +Body
          ]).
:- set_module(base(system)).
:- use_module(lists).
:- use_module(predicates).
:- use_module(wrappers).

/** <module> Wrappers on the inner predicates of libraries, which have no hook for what we need

They must change nothing for code that is not sound. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

:- meta_predicate adapt_chr(1), adapt_backtraces(4), adapt_tools(3, 1), hide_marks(2).
:- public compile_chr/5, is_covering/0, residuals/6.

%!  wrap_loaded(+Predicate, -Wrapped, +Body) is det.
%
%   As wrap_built_in/3, if the library of Predicate has been loaded.

wrap_loaded(Predicate, Wrapped, Body) :-
    (   is_defined_here(Predicate)
    ->  wrap_built_in(Predicate, Wrapped, Body)
    ;   true
    ).

%!  adapt_chr(:IsSound) is det.
%
%   CHR's compiler builds cyclic terms, and so does the code that it makes for its debugger. If the
%   flag is on, or call(IsSound, File) succeeds, it runs with the flag off and leaves out that code.

adapt_chr(IsSound) :-
    wrap_loaded(chr:call_chr_translate(File, Rules, Program), Wrapped,
                safe_unify_libraries:compile_chr(IsSound, Wrapped, File, Rules, Program)).

compile_chr(IsSound, Wrapped, File, Rules, Program) :-
    current_prolog_flag(occurs_check, Flag),
    (   ( Flag \== false ; call(IsSound, File) )
    ->  findall(Rule, ( member(Rule, Rules), \+ is_debug_option(Rule) ), [Header|Others]),
        wrapped_closure(Wrapped, Closure),
        Compile =.. [Closure, File, [Header, (:- chr_option(debug, off))|Others], Compiled],
        setup_call_cleanup(set_prolog_flag(occurs_check, false),
                           once(Compile),
                           set_prolog_flag(occurs_check, Flag)),
        overwriting(Compiled, Program)
    ;   call(Wrapped)
    ).

% A store is a doubly linked list. On an unbound argument setarg/3 is a unification, which the check
% would refuse, so the link of a suspension is bound first.
overwriting(setarg(Position, Term, Value), Code), integer(Position), var(Term), var(Value) =>
    Code = ( ( compound(Term), compound_name_arity(Term, suspension, _) -> setarg(Position, Term, []) ; true ),
             setarg(Position, Term, Value)
           ).
overwriting(Module:Part, Code) =>
    Code = Module:Own,
    overwriting(Part, Own).
overwriting((Head :- Body), Code) =>
    Code = (Head :- Own),
    overwriting(Body, Own).
overwriting(Pair, Code), compound(Pair), compound_name_arguments(Pair, Name, [Left, Right]),
        memberchk(Name, ['[|]', ',', ;, ->, *->]) =>
    compound_name_arguments(Code, Name, [First, Second]),
    overwriting(Left, First),
    overwriting(Right, Second).
overwriting(Other, Code) =>
    Code = Other.

is_debug_option((:- chr_option(debug, _))).
is_debug_option(option(debug, _)).

%!  adapt_backtraces(:Backtrace) is det.
%
%   Once library(prolog_stack) is loaded, call(Backtrace, Wrapped, Depth, Stack, Options) collects the frames.

adapt_backtraces(Backtrace) :-
    wrap_loaded(prolog_stack:get_prolog_backtrace_lc(Depth, Stack, Options), Wrapped,
                call(Backtrace, Wrapped, Depth, Stack, Options)).

%!  adapt_tools(:Profile, :Coverage) is det.
%
%   Once their libraries are loaded, call(Profile, Wrapped, Predicate, Node) does the work of
%   profile_procedure_data/2, and call(Coverage, Event) hears of `starting` and `stopped`, and may
%   refuse `reporting(Clause)`.

adapt_tools(Profile, Coverage) :-
    forall(member(Library, [prolog_statistics, prolog_profile]),
           wrap_loaded(Library:profile_procedure_data(Predicate, Node), Wrapped,
                       call(Profile, Wrapped, Predicate, Node))),
    forall(( ( current_module(prolog_cover) -> true ; current_module(prolog_coverage) ),
             coverage_step(Coverage, Head, Wrapped, Body)
           ),
           wrap_loaded(system:Head, Wrapped, Body)).

coverage_step(Coverage, Head, Wrapped, ( call(Coverage, starting), Wrapped )) :-
    member(Head, ['$cov_start', '$cov_start'(_)]).
coverage_step(Coverage, Head, Wrapped,
              ( Wrapped, ( safe_unify_libraries:is_covering -> true ; call(Coverage, stopped) ) )) :-
    member(Head, ['$cov_stop', '$cov_stop'(_)]).
coverage_step(Coverage, '$cov_data'(Site, _, _), Wrapped,
              ( Wrapped, arg(1, Site, Clause), call(Coverage, reporting(Clause)) )).

% On 9.0 coverage does not nest.
is_covering :-
    head_indicator(Active, system:'$cov_active'/1),
    is_defined_here(Active),
    call(Active).

%!  hide_marks(:Unmark) is det.
%
%   frozen/2, copy_term/3 and the prompt show `call(Unmark, Goal, Shown)`'s Shown for each goal.

hide_marks(Unmark) :-
    wrap_built_in('$attvar':attvar_residuals(Attributes, Variable, Goals, Rest), Wrapped,
                  safe_unify_libraries:residuals(Unmark, Wrapped, Attributes, Variable, Goals, Rest)).

residuals(Unmark, Wrapped, Attributes, Variable, Goals, Rest) :-
    wrapped_closure(Wrapped, Closure),
    Residuals =.. [Closure, Attributes, Variable, Marked, []],
    call(Residuals),
    unmarked(Marked, Unmark, Goals, Rest).

unmarked([], _, Rest, Rest).
unmarked([Goal|Goals], Unmark, [Shown|Others], Rest) :-
    call(Unmark, Goal, Shown),
    unmarked(Goals, Unmark, Others, Rest).
