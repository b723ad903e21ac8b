package main

import "github.com/spf13/cobra"

func reportCommand(c console) *cobra.Command { return &cobra.Command{Use: "report"} }
