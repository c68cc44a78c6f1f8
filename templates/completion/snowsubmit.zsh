#compdef snowsubmit
# Tab completion for snowsubmit. It asks the program each time, so it stays current.
_snowsubmit() {
  local -a typed answers choices
  typed=("${(@Q)words[2,CURRENT-1]}" ">${(Q)PREFIX}")
  answers=(${(f)"$(SNOWSUBMIT_COMPLETE=${(F)typed} snowsubmit completion zsh 2>/dev/null)"})
  choices=(${${answers:#:files}/$'\t'/:})
  local result=1
  _describe snowsubmit choices && result=0
  if (( ${answers[(I):files]} )); then
    compset -P '*[,=]'
    _files && result=0
  fi
  return result
}
if [[ $funcstack[1] == _snowsubmit ]]; then
  _snowsubmit "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit; }
  compdef _snowsubmit snowsubmit
fi
