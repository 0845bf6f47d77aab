:- module(transcript,
          [ transcript_case/2,          % +Topic, -Title
            flag_case/2,                % +Topic, -Title
            differences/4               % +Topic, +Title, +Way, -Differences
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module(process_support).

/** <module> Tests written as what a user types and sees

Each case of cases/transcripts/TOPIC.txt runs in a process and a directory of its own, under caps
on memory and time, with the pack loaded:

    === a title
    --- wrap.pl
    :- sound_unification.
    wrap(X, f(X)).
    ?- consult(wrap).
    true
    ?- wrap(X, X).
    false

A file is written when its turn comes, so a case can edit it. A query is followed by its output,
then each answer on a line. The title ends in `(pack only)` if plain Prolog under the flag is not
meant to give the same transcript.
*/

%!  transcript_case(+Topic, -Title:string) is nondet.
%!  flag_case(+Topic, -Title:string) is nondet.
%
%   The second leaves out the cases that are for the pack only.

transcript_case(Topic, Title) :-
    case(Topic, Title, _).

flag_case(Topic, Title) :-
    transcript_case(Topic, Title),
    \+ string_concat(_, "(pack only)", Title).

case(Topic, Title, Steps) :-
    format(atom(Relative), 'tests/cases/transcripts/~w.txt', [Topic]),
    project_path(Relative, File),
    read_file_to_string(File, Text, [encoding(utf8)]),
    split_string(Text, "\n", "", Lines),
    append(_, [Heading|Rest], Lines),
    string_concat("=== ", Title, Heading),
    phrase(steps(Steps), Rest, _).

steps([file(Name, Lines)|Steps]) -->
    [Line], { string_concat("--- ", Name, Line) }, !,
    plain_lines(Lines),
    steps(Steps).
steps([query(Query, Expected)|Steps]) -->
    [Line], { string_concat("?- ", First, Line) }, !,
    continued(Others),
    plain_lines(Lines),
    { atomic_list_concat([First|Others], ' ', Query),
      exclude(==(""), Lines, Expected)
    },
    steps(Steps).
steps([]) --> [].

continued([Line|Lines]) -->
    [Marked], { string_concat("|  ", Line, Marked) }, !,
    continued(Lines).
continued([]) --> [].

plain_lines([Line|Lines]) -->
    [Line], { \+ ( member(Mark, ["=== ", "--- ", "?- "]), string_concat(Mark, _, Line) ) }, !,
    plain_lines(Lines).
plain_lines([]) --> [].

%!  differences(+Topic, +Title, +Way, -Differences:list) is det.
%
%   Runs a case. Way is `pack`, `global` for the same with `scope(global)` in each directive, or `flag`
%   for plain Prolog under `occurs_check=true`.

differences(Topic, Title, Way, Differences) :-
    once(case(Topic, Title, Written)),
    maplist(scoped_step(Way), Written, Steps),
    in_temporary_directory(Directory, play(Steps, Way, Directory, Status, Output)),
    atomic_list_concat(Replies, '\n<end of reply>\n', Output),
    findall(Query-Expected, member(query(Query, Expected), Steps), Queries),
    compare_replies(Queries, Replies, Status, Differences).

scoped_step(global, file(Name, Lines), Step) =>
    maplist(global_line, Lines, Global),
    Step = file(Name, Global).
scoped_step(_, Written, Step) =>
    Step = Written.

global_line(":- sound_unification.", Global) =>
    Global = ":- sound_unification([scope(global)]).".
global_line(Line, Global), string_concat(":- sound_unification([", Rest, Line) =>
    string_concat(":- sound_unification([scope(global), ", Rest, Global).
global_line(Line, Global) =>
    Global = Line.

play(Steps, Way, Directory, Status, Output) :-
    directory_file_path(Directory, '.steps', File),
    format(string(Text), '~k.~n', [Steps]),
    write_file(File, Text),
    current_prolog_flag(executable, Prolog),
    project_path('tests/support/transcript_player.pl', Player),
    project_path(prolog, Library),
    atom_concat('library=', Library, Path),
    run_program(sh,
                [ '-c', 'ulimit -t ${CPU_SECONDS:-30}; ulimit -v 3000000; exec "$@"', sh,
                  Prolog, '-f', none, '--no-packs', '-p', Path, '-g', 'transcript_player:play',
                  '-t', 'halt(0)', Player, '--', Way, File
                ],
                [cwd(Directory)], Status, Output).

compare_replies([], [''], exit(0), []) :-
    !.
compare_replies([Query-Expected|Queries], [Reply, Next|Replies], Status, Differences) :-
    !,
    split_string(Reply, "\n", "", All),
    exclude(==(""), All, Lines),
    (   Lines == Expected
    ->  Differences = Others
    ;   Differences = [differs(Query, expected(Expected), got(Lines))|Others]
    ),
    compare_replies(Queries, [Next|Replies], Status, Others).
compare_replies(Queries, Replies, Status, [ended(Status, Replies, Count-unanswered)]) :-
    length(Queries, Count).
