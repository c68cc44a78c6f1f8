# Tab completion for snowsubmit. It asks the program each time, so it stays current.
_snowsubmit() {
  local line=${COMP_LINE:0:COMP_POINT} words current= answer
  # COMP_WORDS is cut at = and : as well.
  read -ra words <<<"$line"
  if [[ $line != *' ' ]]; then
    current=${words[${#words[@]} - 1]}
    unset "words[${#words[@]} - 1]"
  fi
  COMPREPLY=()
  while IFS=$'\t' read -r answer _; do
    if [[ $answer != :files ]]; then
      COMPREPLY+=("${answer#*=}")
    elif ((${#COMPREPLY[@]})); then
      # With no reply, "-o default" offers the files.
      while IFS= read -r answer; do COMPREPLY+=("$answer"); done < <(compgen -f -- "$2")
      compopt -o filenames 2>/dev/null
    fi
  done < <(SNOWSUBMIT_COMPLETE=$(printf '%s\n' "${words[@]:1}" ">$current") snowsubmit completion bash 2>/dev/null)
}
complete -o default -F _snowsubmit snowsubmit
