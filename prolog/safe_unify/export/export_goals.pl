:- module(safe_unify_export_goals,
          [ sound_clause//3,            % +Clause, +Context, -Sound
            library_copy//3,            % +Context, +Copy, -Clauses
            is_undefined/2              % +Program, +Predicate
          ]).
:- set_module(base(system)).
:- use_module(library(apply)).
:- use_module(library(assoc), [gen_assoc/3, get_assoc/3]).
:- use_module(library(lists)).
:- use_module(library(occurs), [contains_var/2, sub_term/2]).
:- use_module(library(terms), [mapargs/3, mapsubterms/3]).
:- use_module('../host/list_internals', [internal_equivalent/2]).
:- use_module(export_builtins).
:- use_module(goal_walk, [meta_kinds/4]).
:- use_module('../source/source_clauses', [rule_head/2, closure_goal/3, head_key/2, linear_head/4]).
:- use_module('../source/source_program', [defines/2, resolve_predicate/4]).

/** <module> Rewrite a clause so that it is sound without the flag

What has no sound form must be refused, never passed through. Context is a dict with the keys:

  - program, and prefix, which starts the names that the export adds
  - module: where goals are resolved
  - checks: an assoc from each Path of the clause to the planner's verdict, or `all` for code
    without verdicts, where whatever could need a check gets one
  - trusted: variables that hold closures which the caller has made sound

The grammar rules describe a list of notes: `name(Name = Variable)` and `like(Variable, Copy)` for
naming; `runtime(Name/Arity)`, `copy(Path, Copy)` and `closure(Clause)` for definitions that the
result needs; and `refusal(Path, Reason)`.
*/

%!  sound_clause(+Clause, +Context, -Sound)// is det.

sound_clause(Clause, Context, Sound) -->
    { Clause =.. [Neck, Head, Body] },
    (   { Neck == (?=>), Body = (Guard, !, _) }
    ->  guard(Guard, [2, 1], Context)
    ;   []
    ),
    (   { compiled_lambda_differs(Clause, Context) }
    ->  [refusal([2], lambda)]
    ;   []
    ),
    goal(Body, [2], Context, SoundBody),
    (   { Neck == (:-), checked_variables(Clause, Context.checks, Variables) }
    ->  { linear_head(Head, Variables, Linear, Pairs),
          head_checks(Pairs, SoundBody, Checked),
          Sound = (Linear :- Checked)
        },
        copy_names(Pairs)
    ;   { Sound =.. [Neck, Head, SoundBody] }
    ).

% Once library(yall) is loaded, lambdas are compiled, and a variable of the clause that is not
% declared with `/` no longer brings its value in. The planner assumes that it does.
compiled_lambda_differs(Clause, Context) :-
    Program = Context.program,
    get_assoc(imported-(>>)/3, Program.declared, _),
    mapsubterms(hide_lambda, Clause, Outside),
    sub_term(Lambda, Clause),
    lambda_free(Lambda, Free),
    term_variables(Lambda, Variables),
    member(Variable, Variables),
    contains_var(Variable, Outside),
    \+ contains_var(Variable, Free),
    !.

hide_lambda(Term, lambda) :-
    ( subsumes_term(_ >> _, Term) ; lambda_free(Term, _) ),
    !.

lambda_free((Own/_) >> _, Free) => Free = Own.
lambda_free(Parameters >> _, Free) => is_list(Parameters), Free = [].
lambda_free(Own/Body, Free) => ( Own == {} ; subsumes_term({_}, Own) ), callable(Body), Body \= [_|_], Free = Own.
lambda_free(_, _) => fail.

checked_variables(Clause, Checks, Variables) :-
    (   Checks \== all,
        get_assoc([1], Checks, kept(may_share(Indices)))
    ->  term_variables(Clause, All),
        maplist(variable_at(All), Indices, Variables)
    ;   kept(Checks, [1], _),
        rule_head(Clause, Head),
        term_variables(Head, Variables)
    ).

variable_at(Variables, Index, Variable) :-
    nth0(Index, Variables, Variable).

head_checks([], Body, Body).
head_checks([First-Repeat|Pairs], Body, Checked) :-
    head_checks(Pairs, Body, Rest),
    (   Rest == true
    ->  Checked = unify_with_occurs_check(First, Repeat)
    ;   Checked = (unify_with_occurs_check(First, Repeat), Rest)
    ).

copy_names([]) --> [].
copy_names([First-Repeat|Pairs]) --> [like(First, Repeat)], copy_names(Pairs).

% SWI-Prolog turns a unification at the start of a guard into a match, which has no sound form.
guard(Guard, Path, Context) -->
    (   { subsumes_term((_, _), Guard) }
    ->  { Guard = (A, B), append(Path, [1], PathA), append(Path, [2], PathB) },
        guard(A, PathA, Context),
        guard(B, PathB, Context)
    ;   { subsumes_term(_ = _, Guard), kept(Context.checks, Path, _) }
    ->  [refusal(Path, guard)]
    ;   []
    ).

kept(all, _, unplanned) :- !.
kept(Checks, Path, Reason) :-
    get_assoc(Path, Checks, kept(Reason)).

is_kept_inside(Checks, Path) :-
    gen_assoc(Below, Checks, kept(_)),
    prefix(Path, Below).

% The planner's verdicts for the goals inside a kept goal hold only if it looked inside.
inner_context(Context, Path, Inner, InnerContext) :-
    Checks = Context.checks,
    (   kept(Checks, Path, Reason),
        \+ ( ( Reason = may_share(_) ; Reason = always_cyclic(_) ; Reason = in_callee(_) ),
             gen_assoc(Below, Checks, _),
             prefix(Inner, Below)
           )
    ->  InnerContext = Context.put(checks, all)
    ;   InnerContext = Context
    ).

argument_goal(Goal, Path, Index, Context, Sound) -->
    { append(Path, [Index], Inner),
      inner_context(Context, Path, Inner, InnerContext)
    },
    goal(Goal, Inner, InnerContext, Sound).

goal(Goal, Path, Context, Sound) -->
    (   { \+ callable(Goal) }
    ->  unknown_closure(Goal, Path, Context),
        { Sound = Goal }
    ;   { Goal = Module:Inner }
    ->  (   { atom(Module) }
        ->  argument_goal(Inner, Path, 2, Context.put(module, Module), Sound)
        ;   unknown_closure(Module, Path, Context),
            { Sound = Goal }
        )
    ;   { control(Goal), compound_name_arguments(Goal, Name, Parts) }
    ->  parts(Parts, 1, Path, Context, SoundParts),
        { compound_name_arguments(Sound, Name, SoundParts) }
    ;   { head_key(Goal, Key),
          resolve_predicate(Context.program, Context.module:Key, Home, Description)
        },
        call_of(Description, Home, Goal, Path, Context, Sound)
    ).

control((_, _)).
control((_ ; _)).
control((_ -> _)).
control((_ *-> _)).
control(\+ _).

parts([], _, _, _, []) --> [].
parts([Part|Parts], Index, Path, Context, [Sound|Sounds]) -->
    argument_goal(Part, Path, Index, Context, Sound),
    { Next is Index + 1 },
    parts(Parts, Next, Path, Context, Sounds).

unknown_closure(Closure, Path, Context) -->
    (   { kept(Context.checks, Path, _),
          \+ ( var(Closure), contains_var(Closure, Context.trusted) )
        }
    ->  [refusal(Path, unknown_goal)]
    ;   []
    ).

call_of(Description, Home, Goal, Path, Context, Sound) -->
    { own_predicate(Context.program, Home) },
    !,
    (   { Description \= clauses(_, _), Description \= tabled(_), kept(Context.checks, Path, _) }
    ->  (   { Description == facts }
        ->  runtime(fact, [Goal], Context, Sound)
        ;   { Home = _:Key, Sound = Goal },
            [refusal(Path, open_predicate(Key))]
        )
    ;   { Sound = Goal }
    ).
call_of(_, _, clause(Head, Body), Path, Context, clause(Head, Body)) -->
    { callable(Head),
      head_key(Head, Key),
      get_assoc(Key, Context.program.predicates, _)
    },
    !,
    [refusal(Path, static_clause(Key))].
call_of(_, _, Internal, Path, Context, Sound) -->
    { internal_equivalent(Internal, Public) },
    !,
    goal(Public, Path, Context.put(checks, all), Rewritten),
    { strip_module(Rewritten, _, Sound) }.
call_of(_, _, safe_unify(A, B), _, _, unify_with_occurs_check(A, B)) -->
    !.
call_of(_, _, phrase(Body, List), Path, Context, Sound) -->
    !,
    phrase_goal(phrase(Body, List), Body, List, [], Path, Context, Sound).
call_of(_, _, phrase(Body, List, Rest), Path, Context, Sound) -->
    !,
    phrase_goal(phrase(Body, List, Rest), Body, List, Rest, Path, Context, Sound).
call_of(_, _, Call, Path, Context, Sound) -->
    { compound(Call), compound_name_arguments(Call, call, [Closure|Arguments]), Arguments \== [] },
    !,
    (   { kept(Context.checks, Path, _), closure_goal(Closure, Arguments, Goal) }
    ->  goal(call(Goal), Path, Context.put(checks, all), Rewritten),
        { Rewritten == call(Goal) -> Sound = Call ; Sound = Rewritten }
    ;   unknown_closure(Closure, Path, Context),
        { Sound = Call }
    ).
call_of(_, Home, Call, Path, Context, Sound) -->
    { Home = yall:(>>)/_, kept(Context.checks, Path, _) },
    !,
    lambda_call(Call, Path, Context, Sound).
call_of(Description, Home, Goal0, Path, Context, Sound) -->
    { meta_kinds(Description, Home, Goal0, Kinds) },
    meta_arguments(Kinds, Goal0, Path, Context, Goal),
    (   { kept(Context.checks, Path, _) ; Kinds == [], is_kept_inside(Context.checks, Path) }
    ->  checked_call(Description, Home, Kinds, Goal, Path, Context, Sound)
    ;   { visible_call(Home, Goal, Context, Sound) }
    ).

own_predicate(Program, Module:Key) :-
    Module == Program.module,
    defines(Program, Key).

% Goal as the exported file must write it to reach Home.
visible_call(Home, Goal, Context, Visible) :-
    Program = Context.program,
    head_key(Goal, Key),
    (   (   Context.module == Program.module
        ;   resolve_predicate(Program, Program.module:Key, Home, _)
        ;   current_predicate(system:Key), \+ own_predicate(Program, Program.module:Key)
        )
    ->  Visible = Goal
    ;   Visible = Context.module:Goal
    ).

% Another Prolog's phrase/3 may unify the rest without a check, so only a plain phrase/2 is left.
phrase_goal(Goal, Body, List, Rest, Path, Context, Sound) -->
    (   { strip_module(Body, _, Plain),
          nonvar(Plain),
          catch(dcg_translate_rule((body --> Body), (body(Start, End) :- Translated)),
                error(_, _), fail),
          var(Start), var(End), Start \== End
        }
    ->  { Start = List, End = Rest },
        (   { \+ kept(Context.checks, Path, _), Rest == [], closure_goal(Body, [List, []], Direct),
              Direct == Translated
            }
        ->  { Sound = Goal }
        ;   { exclude(is_list_start, [List, Rest], Untested) },
            list_tests(Untested, Context, Call, Sound),
            (   { kept(Context.checks, Path, _) }
            ->  goal(Translated, Path, Context.put(checks, all), Checked)
            ;   { explicit_checks(Translated, Checked) }
            ),
            { control(Checked) -> Call = call(Checked) ; Call = Checked }
        )
    ;   unknown_closure(Body, Path, Context),
        { Sound = Goal }
    ).

is_list_start(List) :-
    nonvar(List),
    ( List == [] ; List = [_|_] ),
    !.

list_tests([], _, Goal, Goal) --> [].
list_tests([List|Lists], Context, Goal, (Test, Rest)) -->
    runtime(phrase_list, [List], Context, Test),
    list_tests(Lists, Context, Goal, Rest).

% A new =/2 could complete one of the shapes that SWI-Prolog's compiler gets wrong.
explicit_checks(Goal, Checked) :-
    (   var(Goal)
    ->  Checked = Goal
    ;   Goal = (A = B)
    ->  Checked = unify_with_occurs_check(A, B)
    ;   control(Goal)
    ->  mapargs(explicit_checks, Goal, Checked)
    ;   Checked = Goal
    ).

% The parameters are bound in a copy of the lambda, which shares only the variables before `/`.
lambda_call(Call, Path, Context, Sound) -->
    { compound_name_arguments(Call, >>, [Left, Body|Arguments]),
      ( subsumes_term(_/_, Left) -> Left = Free/Parameters ; Free = [], Parameters = Left )
    },
    (   { is_list(Parameters),
          nonvar(Free),
          term_variables(Left-Body, Variables),
          copy_term(Variables-Free-Parameters-Body, Copies-FreeCopy-Formals-BodyCopy),
          same_length(Formals, Actuals),
          append(Actuals, Extra, Arguments),
          closure_goal(BodyCopy, Extra, Goal)
        }
    ->  goal(call(Goal), Path, Context.put(checks, all), Checked),
        { Sound = ( copy_term(Variables, Copies),
                    unify_with_occurs_check(FreeCopy-Formals, Free-Actuals),
                    Checked
                  )
        }
    ;   [refusal(Path, unknown_goal)],
        { Sound = Call }
    ).

meta_arguments([], Goal, _, _, Goal) --> !.
meta_arguments(Kinds, Goal0, Path, Context, Goal) -->
    { compound_name_arguments(Goal0, Name, Arguments0) },
    meta_arguments(Kinds, Arguments0, 1, Path, Context, Arguments),
    { compound_name_arguments(Goal, Name, Arguments) }.

meta_arguments([], [], _, _, _, []) --> [].
meta_arguments([Kind|Kinds], [Argument|Arguments], Index, Path, Context, [Sound|Sounds]) -->
    meta_argument(Kind, Argument, Index, Path, Context, Sound),
    { Next is Index + 1 },
    meta_arguments(Kinds, Arguments, Next, Path, Context, Sounds).

meta_argument(0, Goal, Index, Path, Context, Sound) -->
    !,
    argument_goal(Goal, Path, Index, Context, Sound).
meta_argument(^, Goal, Index, Path, Context, Sound) -->
    !,
    { append(Path, [Index], Inner), inner_context(Context, Path, Inner, InnerContext) },
    quantified(Goal, Inner, InnerContext, Sound).
meta_argument(Kind, Closure, _, Path, Context, Sound) -->
    { kept(Context.checks, Path, _), ( integer(Kind) -> Count = Kind ; Kind == (//), Count = 2 ) },
    !,
    (   { callable(Closure), strip_module(Closure, _, Plain), nonvar(Plain) }
    ->  closure(Kind, Count, Closure, Path, Context.put(checks, all), Sound)
    ;   unknown_closure(Closure, Path, Context),
        { Sound = Closure }
    ).
meta_argument(_, Argument, _, _, _, Argument) --> [].

% The variables that the rewriting adds must not become free variables of bagof/3.
quantified(Goal, Path, Context, Sound) -->
    (   { subsumes_term(_^_, Goal) }
    ->  { Goal = Variables^Inner, Sound = Variables^SoundInner, append(Path, [2], Below) },
        quantified(Inner, Below, Context, SoundInner)
    ;   goal(Goal, Path, Context, Checked),
        { term_variables(Goal, Old),
          term_variables(Old-Checked, All),
          append(Old, New, All),
          ( New == [] -> Sound = Checked ; Sound = New^Checked )
        }
    ).

closure(Kind, Count, Closure, Path, Context, Sound) -->
    { length(Arguments, Count),
      (   Kind == (//)
      ->  closure_goal(phrase(Closure), Arguments, Goal)
      ;   closure_goal(Closure, Arguments, Goal)
      )
    },
    goal(Goal, Path, Context, Checked),
    (   { Checked == Goal }
    ->  { Sound = Closure }
    ;   { term_variables(Closure, Held),
          append(Held, Arguments, Parameters),
          closure_name(Context, Parameters-Checked, Name),
          Sound =.. [Name|Held],
          Head =.. [Name|Parameters]
        },
        [closure((Head :- Checked))]
    ).

% Named by its content, so that exported files which are loaded together cannot disagree.
closure_name(Context, Definition, Name) :-
    variant_sha1(Definition, Hash),
    sub_atom(Hash, 0, 8, _, Short),
    atomic_list_concat([Context.prefix, closure_, Short], Name).

checked_call(_, _, _, Goal, _, Context, Sound) -->
    sound_form(Goal, Context, Sound),
    !.
checked_call(Description, Home, Kinds, Goal, Path, Context, Sound) -->
    { Home = _:Key },
    (   { coroutine(Key) }
    ->  [refusal(Path, coroutine(Key))],
        { Sound = Goal }
    ;   { Goal = set_prolog_flag(Flag, _), \+ Flag \= occurs_check }
    ->  [refusal(Path, flag)],
        { Sound = Goal }
    ;   { (   unifies_nothing(Key)
          ;   never_checks(Context, Home)
          ;   is_undefined(Context.program, Home)
          ),
          visible_call(Home, Goal, Context, Visible),
          % Another Prolog has no module to find a library's helper in.
          \+ ( Visible = _:_, Description = clauses(_, _) )
        }
    ->  { Sound = Visible }
    ;   { Description = clauses(_, _), Home \= system:_ }
    ->  { Goal =.. [_|Arguments],
          findall(Index, trusted_argument(Kinds, Arguments, Context, Index), Trusted),
          copy_name(Context, Home, Trusted, Name),
          Sound =.. [Name|Arguments]
        },
        [copy(Path, copy(Home, Trusted))]
    ;   [refusal(Path, no_sound_form(Key))],
        { Sound = Goal }
    ).

%!  is_undefined(+Program, +Predicate) is semidet.
%
%   A call of Predicate raises an existence error, whatever Program asserts.

is_undefined(Program, Module:Key) :-
    Module == Program.module,
    \+ defines(Program, Key),
    \+ get_assoc(imported-Key, Program.declared, _),
    resolve_predicate(Program, Module:Key, Module:Key, unknown),
    \+ current_predicate(system:Key),
    Key = Name/Arity,
    functor(Head, Name, Arity),
    \+ predicate_property(system:Head, autoload(_)),
    \+ memberchk(unknown(asserted), Program.references).

trusted_argument(Kinds, Arguments, Context, Index) :-
    nth1(Index, Arguments, Argument),
    (   nth1(Index, Kinds, Kind),
        ( integer(Kind) ; Kind == (//) )
    ->  true
    ;   var(Argument),
        contains_var(Argument, Context.trusted)
    ).

% A copy that trusts other arguments than usual is another predicate.
copy_name(Context, Module:Base/_, Trusted, Name) :-
    atomic_list_concat([Module, Base|Trusted], '_', Suffix),
    atom_concat(Context.prefix, Suffix, Name).

%!  library_copy(+Context, +Copy, -Clauses)// is det.
%
%   Clauses define the sound copy of a library predicate that the note `copy(_, Copy)` asks for.

library_copy(Context, copy(Home, Trusted), Clauses) -->
    { resolve_predicate(Context.program, Home, _, clauses(_, Originals)),
      copy_name(Context, Home, Trusted, Name),
      Home = Module:_
    },
    foldl(copied_clause(Context.put(_{module:Module, checks:all}), Name, Trusted),
          Originals, Clauses).

copied_clause(Context, Name, Trusted, Original, Clause) -->
    { Original =.. [Neck, Head0, Body],
      Head0 =.. [_|Arguments],
      Head =.. [Name|Arguments],
      convlist(closure_variable(Arguments), Trusted, Closures),
      Renamed =.. [Neck, Head, Body]
    },
    sound_clause(Renamed, Context.put(trusted, Closures), Clause).

closure_variable(Arguments, Index, Variable) :-
    nth1(Index, Arguments, Variable),
    var(Variable).
