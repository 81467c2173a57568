name: Device report
description: Send the report of `offcharge selftest`, whether it passed or failed.
title: "Device report: "
body:
  - type: markdown
    attributes:
      value: >
        Run `offcharge selftest` as root on the device. It takes at most three minutes, and never reboots or
        powers off. `docs/guides/selftest.md` explains it.
  - type: input
    id: device
    attributes:
      label: Device
      description: Its maker, its model, and its code name if you know it.
    validations:
      required: true
  - type: input
    id: system
    attributes:
      label: Operating system
      description: Its name and version.
    validations:
      required: true
  - type: textarea
    id: report
    attributes:
      label: Report
      description: Paste the whole of `offcharge-selftest/report.txt`. It contains no serial number.
      render: ini
    validations:
      required: true
  - type: textarea
    id: observations
    attributes:
      label: What did you see?
      description: >
        Was the battery level right? Did anything differ from the report? If you have also installed offcharge as
        the charger, say whether a long press boots and an unplug powers off.
  - type: checkboxes
    id: permission
    attributes:
      label: Use of the report
      options:
        - label: The project may add this report to its tests and its list of devices, under the Apache License 2.0.
