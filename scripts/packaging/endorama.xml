<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-endorama">
    <comment>Endorama archive</comment>
    <sub-class-of type="application/zip"/>
    <icon name="endorama"/>
    <glob pattern="*.endo"/>
  </mime-type>
</mime-info>
