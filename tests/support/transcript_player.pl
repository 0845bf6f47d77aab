:- module(transcript_player,
          [ swipl/1,                    % +Arguments
            has_version/1,              % +Indicator
            frames/1,                   % :Goal
            ports/1,                    % :Goal
            quietly/1,                  % :Goal
            without_messages/1          % :Goal
          ]).

/** <module> Play the steps of one case of transcript.pl

The exports are there for the queries. Messages are shown as terms, since their wording depends on
the version of SWI-Prolog.
*/

:- meta_predicate frames(0), ports(0), quietly(0), without_messages(0).
:- public play/0.
:- dynamic way/1, is_quiet/0.

play :-
    current_prolog_flag(argv, [Way, File]),
    assertz(way(Way)),
    setup_call_cleanup(open(File, read, In), read(In, Steps), close(In)),
    prepare(Way),
    forall('$member'(Step, Steps), step(Step)).

prepare(pack) :-
    use_module(user:library(safe_unify)).
prepare(global) :-
    prepare(pack),
    create_prolog_flag(safe_unify_choices, fast, []),
    set_prolog_flag(occurs_check, true).
prepare(flag) :-
    set_prolog_flag(occurs_check, true),
    assertz(user:sound_unification),
    assertz(user:sound_unification(_)).

% Each save is later than the one before, also for make/0.
step(file(Name, Lines)) :-
    file_directory_name(Name, Directory),
    make_directory_path(Directory),
    setup_call_cleanup(open(Name, write, Out),
                       forall('$member'(Line, Lines), format(Out, '~s~n', [Line])),
                       close(Out)),
    flag(saves, Count, Count+1),
    get_time(Now),
    Time is Now-1000+10*Count,
    set_time_file(Name, _, [modified(Time)]).
step(query(Text, _)) :-
    term_string(Goal, Text, [variable_names(Names), module(user)]),
    current_prolog_flag(occurs_check, Flag),
    catch(answers(user:Goal, Names, Flag), Ball, show_ball(Ball)),
    expect_flag(Flag),
    format('~n<end of reply>~n'),
    flush_output.

answers(Goal, Names, Flag) :-
    (   call(Goal)
    *-> expect_flag(Flag),
        show_answer(Names),
        fail
    ;   format('~Nfalse')
    ).
answers(_, _, _).

expect_flag(Flag) :-
    (   current_prolog_flag(occurs_check, Flag)
    ->  true
    ;   format('~Nthe flag has changed~n')
    ).

show_answer(Names) :-
    shown_bindings(Names, Bindings),
    (   \+ acyclic_term(Bindings)
    ->  format('~Ncyclic~n')
    ;   Bindings == []
    ->  format('~Ntrue~n')
    ;   conjunction(Bindings, Answer),
        show('', Answer)
    ).

shown_bindings([], []).
shown_bindings([Name=Value|Names], Bindings) :-
    (   ( var(Value) ; sub_atom(Name, 0, _, _, '_') )
    ->  Bindings = Others
    ;   Bindings = ['$VAR'(Name)=Value|Others]
    ),
    shown_bindings(Names, Others).

conjunction([Last], Last) :-
    !.
conjunction([First|Others], (First, Rest)) :-
    conjunction(Others, Rest).

show_ball(error(Formal, _)) :-
    !,
    show('error: ', Formal).
show_ball(unwind(Ball)) :-
    !,
    show_ball(Ball).
show_ball(Ball) :-
    show('thrown: ', Ball).

show(Prefix, Term) :-
    copy_term_nat(Term, Copy),
    term_variables(Copy, Variables),
    anonymous(Variables),
    format(string(Text), '~W',
           [Copy, [quoted(true), numbervars(true), spacing(next_argument), cycles(true)]]),
    working_directory(Here, Here),
    atomic_list_concat(Parts, Here, Text),
    atomic_list_concat(Parts, Short),
    format('~N~w~w~n', [Prefix, Short]).

anonymous([]).
anonymous(['$VAR'('_')|Variables]) :-
    anonymous(Variables).

%!  quietly(:Goal) is semidet.
%
%   Discards all that Goal writes.

quietly(Goal) :-
    captured(Goal, _).

% with_output_to/2 would call Goal from C, which a query at the prompt is not.
captured(Goal, Text) :-
    stream_property(Errors, alias(user_error)),
    current_output(Before),
    setup_call_cleanup(( tmp_file_stream(utf8, File, Out), set_output(Out), set_stream(Out, alias(user_error)) ),
                       ( once(Goal), flush_output(Out), file_text(File, Text) ),
                       ( set_stream(Errors, alias(user_error)), set_output(Before), close(Out), delete_file(File) )).

file_text(File, Text) :-
    setup_call_cleanup(open(File, read, In, [encoding(utf8)]), read_string(In, _, Text), close(In)).

%!  without_messages(:Goal) is semidet.

without_messages(Goal) :-
    setup_call_cleanup(asserta(is_quiet, Reference), once(Goal), erase(Reference)).

:- multifile user:message_hook/3.

user:message_hook(Message, Kind, _) :-
    way(_),
    (   memberchk(Kind, [warning, error]),
        \+ is_quiet
    ->  (   source_location(File, Line)
        ->  file_base_name(File, Base),
            format(atom(Prefix), '~w at ~w:~w: ', [Kind, Base, Line])
        ;   format(atom(Prefix), '~w: ', [Kind])
        ),
        gist(Message, Gist),
        show(Prefix, Gist)
    ;   memberchk(Kind, [warning, error, informational])
    ).

gist(error(Formal, _), Gist) => Gist = Formal.
gist(singletons(_, Names), Gist) => Gist = singletons(Names).
gist(compiler_warnings(_, Warnings), Gist) => Gist = Warnings.
gist(Message, Gist), Message =.. [discontiguous, Indicator|_] => Gist = discontiguous(Indicator).
gist(redefined_procedure(_, Indicator), Gist) => Gist = redefined(Indicator).
gist(initialization_error(_, error(Formal, _), _), Gist) => Gist = Formal.
gist(check(undefined_procedures, Calls), Gist) =>
    findall(Indicator-Count, ( '$member'(Indicator-From, Calls), length(From, Count) ), Gist).
gist(redefine_procedure(_, Indicator), Gist) => Gist = redefined(Indicator).
gist(Message, Gist) => Gist = Message.

%!  swipl(+Arguments) is det.
%
%   Runs another process that finds the pack but has not loaded it, and shows its output.

swipl(Arguments) :-
    current_prolog_flag(executable, Prolog),
    once(( user:file_search_path(library, Library),
           atom(Library),
           directory_file_path(Library, 'safe_unify.pl', File),
           exists_file(File)
         )),
    atom_concat('library=', Library, Path),
    (   Arguments = ['-x', State|Rest]
    ->  All = ['-x', State, '-f', none|Rest]
    ;   All = ['-f', none, '--no-packs', '-q', '-p', Path|Arguments]
    ),
    process_create(Prolog, All,
                   [stdin(null), stdout(pipe(Pipe)), stderr(pipe(Pipe)), process(Id)]),
    call_cleanup(read_string(Pipe, _, Output), close(Pipe)),
    process_wait(Id, _),
    working_directory(Here, Here),
    atomic_list_concat(Parts, Here, Output),
    atomic_list_concat(Parts, Short),
    format('~N~w', [Short]).

%!  has_version(+Indicator) is semidet.
%
%   Generated code that has not been withdrawn stands for Name/Arity. Only the way `pack` asks.

has_version(Name/Arity) :-
    functor(Head, Name, Arity),
    (   \+ way(pack)
    ->  true
    ;   clause(safe_unify_generated:generated(Head, _, _, _), true)
    ->  true
    ).

%!  frames(:Goal) is det.
%
%   Shows the backtrace of the error that Goal raises, down to Goal.

frames(Goal) :-
    use_module(library(prolog_stack), []),
    catch_with_backtrace(Goal, Error, true),
    Error = error(_, context(prolog_stack(Frames), _)),
    forall(( '$member'(frame(_, Where, Called), Frames),
             functor(Called, Name, Arity),
             \+ memberchk(Name, [catch, catch_with_backtrace])
           ),
           (   Where = pred_line(_, File:Line)
           ->  file_base_name(File, Base),
               format(atom(Prefix), '~w:~w: ', [Base, Line]),
               show(Prefix, Name/Arity)
           ;   show('', Name/Arity)
           )).

until_answer(Goal) :-
    ( Goal -> notrace ; notrace ),
    nodebug.

%!  ports(:Goal) is det.
%
%   Shows what the tracer shows until the first answer of Goal, without the depths.

ports(Goal) :-
    leash(-all),
    captured(until_answer(Goal), Text),
    split_string(Text, "\n", " ^*", Lines),
    forall(( '$member'(Line, Lines),
             once(( sub_string(Line, Before, _, _, ": ("), sub_string(Line, _, _, After, ") ") )),
             sub_string(Line, 0, Before, _, Port),
             sub_string(Line, _, After, 0, Shown),
             \+ sub_string(Shown, _, _, _, "trace"),
             \+ sub_string(Shown, _, _, _, "debug"),
             term_string(Called, Shown)
           ),
           ( string_concat(Port, ": ", Prefix), show(Prefix, Called) )).
